// The folders of a server that runs as another user stay root's, and are sticky: it can add what it likes, but
// can neither move nor replace what the controller has put there.
import { chmod, lstat, mkdir, readdir, realpath, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import type { OsAccount, ServerSpec } from '../../../shared/spec/server-spec.ts';
import { isShared, refuseForeign, refusePlanted, SHARED, STICKY, TAKEN_BACK } from './guarded-file.ts';
import { giveTree, pinned, unless } from './pinned-folder.ts';

/** In a server's data folder. Each runtime sees to its own. */
const CONTROLLERS_FOLDERS = ['reeve', 'content', 'haproxy'];
const CONTROLLERS_FILE = /^((domain|host).*\.xml|mgmt-.*\.properties)$/;

/** Makes a server's folders, for its user if it has one. */
export async function makeFolders({ folders, user, paths }: ServerSpec): Promise<void> {
  const { base, log, data, tmp } = folders;
  for (const folder of [log, data, tmp]) await makeFolder(folder, user, true);
  // Last, so that the three names in it are taken before the user may add any.
  if (user || isShared(base)) await makeFolder(base, user);
  const configuration = paths['jboss.domain.config.dir'];
  if (user && configuration !== undefined) await closeConfiguration(configuration);
}

/** `withContent` gives a new user what the folder holds. */
export async function makeFolder(
  path: string,
  user: OsAccount | undefined,
  withContent = false,
): Promise<void> {
  if (user) return share(path, user, withContent);
  refusePlanted(path);
  await mkdir(path, { recursive: true });
  if (isShared(path) && process.geteuid?.() === 0) await chmod(path, TAKEN_BACK);
}

/** Refuses a path on which the user could put a link in the controller's way. */
export async function refuseWritableWay(path: string, user: OsAccount): Promise<void> {
  for (const folder of new Set([...waysTo(path), ...waysTo(await realpath(path).catch(() => path))])) {
    const found = await stat(folder).catch(unless('ENOENT'));
    if (!found) continue;
    const isOpen = found.mode & 0o002 || (found.mode & 0o020 && found.gid === user.gid);
    if ([found.uid, (await lstat(folder)).uid].includes(user.uid) || (isOpen && !(found.mode & STICKY))) {
      throw new Refusal(
        `its user ${user.name} can change ${folder}, where the controller writes as root. ` +
          `Run: chown root ${folder} && chmod go-w ${folder}`,
      );
    }
  }
}

async function share(path: string, user: OsAccount, withContent: boolean): Promise<void> {
  await refuseWritableWay(dirname(path), user);
  await mkdir(dirname(path), { recursive: true });
  await mkdir(path, 0o700).catch(unless('EEXIST'));
  if ((await stat(dirname(path))).mode & STICKY) refuseForeign(path);
  await pinned(await realpath(path), async (folder, handle) => {
    const { uid, gid, mode } = await handle.stat();
    if (uid === 0 && gid === user.gid && (mode & 0o7777) === SHARED) return;
    if (withContent) await giveContent(folder, user);
    await handle.chown(0, user.gid);
    await handle.chmod(SHARED);
  });
}

async function giveContent(folder: string, user: OsAccount): Promise<void> {
  for (const name of await readdir(folder))
    if (!CONTROLLERS_FOLDERS.includes(name)) await giveTree(join(folder, name), user);
}

async function closeConfiguration(folder: string): Promise<void> {
  for (const name of (await readdir(folder)).filter((each) => CONTROLLERS_FILE.test(each))) {
    const { mode } = await stat(join(folder, name));
    if (mode & 0o007) await chmod(join(folder, name), mode & 0o770);
  }
}

function waysTo(path: string): string[] {
  return dirname(path) === path ? [path] : [...waysTo(dirname(path)), path];
}
