import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { lchown, mkdir, readFile, realpath, stat } from 'node:fs/promises';
import { createServer, type Server } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { readProperties, withProperty } from '../../shared/files/properties.ts';
import { accountHash } from '../../shared/security/proof.ts';
import { declaredRealm, DEFAULT_REALM, emptyUsersFile } from '../../shared/security/users-file.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import type { Account } from './account.ts';
import { APPLICATION_REALM, emptyApplicationUsersFile, ROLES_FILE } from './application.ts';
import type { Arguments } from './arguments.ts';

export interface Saved {
  readonly file: string;
  readonly realm: string;
  /** The user was there before. */
  readonly updated: boolean;
  readonly readableByAll: boolean;
}

const LOCK_ATTEMPTS = 400;
const LOCK_PAUSE = 25;

export async function saveAccount(
  file: string,
  { application = false, roles }: Arguments,
  account: Account,
): Promise<Saved> {
  let lock: Server | undefined;
  try {
    await mkdir(dirname(file), { recursive: true });
    lock = await lockFolder(await realpath(dirname(file)));
    const saved = await rewrite(file, account, application);
    if (application) await saveRoles(join(dirname(file), ROLES_FILE), account.user, roles);
    return saved;
  } catch (error) {
    if (!codeOf(error)) throw error;
    throw new Refusal(
      `Cannot update ${file}: ${messageOf(error)}. Run this as the controller's user, or name its folder with -dc.`,
    );
  } finally {
    lock?.close();
  }
}

async function rewrite(file: string, { user, password }: Account, application: boolean): Promise<Saved> {
  const existing = await readIfThere(file);
  const before = existing ?? (application ? emptyApplicationUsersFile() : emptyUsersFile());
  const realm = declaredRealm(before) ?? (application ? APPLICATION_REALM : DEFAULT_REALM);
  const updated = readProperties(before, file).has(user);
  await writeAtomically(file, withProperty(before, user, accountHash(user, realm, password), file), 0o600);
  if (!existing && process.getuid?.() === 0) await giveToFolderOwner(file);
  return { file, realm, updated, readableByAll: ((await stat(file)).mode & 0o004) !== 0 };
}

/** Without `roles` the user keeps those they have. A server does not boot unless the file exists. */
async function saveRoles(file: string, user: string, roles: string | undefined): Promise<void> {
  const existing = await readIfThere(file);
  if (existing && roles === undefined) return;
  await writeAtomically(file, withProperty(existing ?? Buffer.of(), user, roles ?? '', file), 0o600);
  if (!existing && process.getuid?.() === 0) await giveToFolderOwner(file);
}

function readIfThere(file: string): Promise<Buffer | undefined> {
  return readFile(file).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  });
}

/** Or a controller that does not run as root could not read what `sudo add-user.sh` made. */
async function giveToFolderOwner(file: string): Promise<void> {
  const { uid, gid } = await stat(dirname(file));
  await lchown(file, uid, gid);
}

/** Two runs at once would each drop the other's account. An abstract socket is a lock that no crash leaves. */
async function lockFolder(folder: string): Promise<Server> {
  const name = `\0reeve-add-user-${createHash('sha256').update(folder).digest('hex')}`;
  for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    const lock = createServer((socket) => socket.destroy());
    try {
      await once(lock.listen(name), 'listening');
      return lock;
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE') throw error;
      await pause(LOCK_PAUSE);
    }
  }
  throw new Refusal(`Another add-user.sh is at work in ${folder}. Try again once it has ended.`);
}
