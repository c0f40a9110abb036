// A controller's own authority is `authority.pem`: a P-256 key in PKCS#8, then its certificate. It is never
// rewritten, since every slave has its pin. `ca.crt` beside it is a copy of the certificate alone.
import { existsSync } from 'node:fs';
import { lchown, link, mkdir, readFile, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, Refusal } from '../errors.ts';
import { stageFile, syncFolder, writeAtomically } from '../storage/atomic-file.ts';
import { writeFault } from '../storage/disk-full.ts';
import { type Identity, loadIdentity } from './stores.ts';
import { order } from './workshop/order.ts';

const PRIVATE_FILE = 'authority.pem';
const PUBLIC_FILE = 'ca.crt';

export interface OwnAuthority extends Identity {
  readonly publicFile: string;
}

/** The configuration comes first: people wipe the data folder, and that must not change a pin. */
export function tlsFolders(configuration: string, data = join(configuration, '..', 'data')): string[] {
  return [join(configuration, 'tls'), join(data, 'tls')];
}

/** Makes it where no folder has one. One that is damaged is refused, and never replaced. */
export async function openAuthority(folders: readonly string[]): Promise<OwnAuthority> {
  const folder = (await holderOf(folders)) ?? (await create(folders));
  const authority = await loadIdentity({ file: join(folder, PRIVATE_FILE) });
  const publicFile = join(folder, PUBLIC_FILE);
  if ((await readFile(publicFile, 'utf8').catch(() => '')) !== authority.cert) {
    // TLS works without the copy.
    await writeAtomically(publicFile, authority.cert)
      .then(() => inheritOwner(publicFile))
      .catch(() => undefined);
  }
  return { ...authority, publicFile };
}

/** A folder that this user may not look into could have one, so it counts. */
async function holderOf(folders: readonly string[]): Promise<string | undefined> {
  for (const folder of folders) {
    const fault = await stat(join(folder, PRIVATE_FILE)).then(() => undefined, codeOf);
    if (fault !== 'ENOENT' && fault !== 'ENOTDIR') return folder;
  }
  return undefined;
}

async function create(folders: readonly string[]): Promise<string> {
  const { key, certificate } = await order({ type: 'authority', now: Date.now() });
  const faults: string[] = [];
  for (const folder of folders) {
    try {
      await writeOnce(join(folder, PRIVATE_FILE), key + certificate);
      return folder;
    } catch (error) {
      faults.push(`in ${folder}: ${writeFault(error)}`);
    }
  }
  throw new Refusal(`The controller's certificate authority cannot be saved ${faults.join('; nor ')}.`);
}

/** A controller and `add-user.sh` may race. A link never replaces a file, so both end up with the winner's. */
async function writeOnce(path: string, text: string): Promise<void> {
  const folder = dirname(path);
  if (await mkdir(folder, { recursive: true })) await inheritOwner(folder);
  const staged = await stageFile(path, text, 0o600);
  try {
    await inheritOwner(staged.path);
    await link(staged.path, path).catch(async () => {
      // Some file systems have no links.
      if (!existsSync(path)) await staged.rename();
    });
    await syncFolder(folder);
  } finally {
    await staged.discard();
  }
}

/** What `sudo add-user.sh` makes must be open to the controller's user. */
async function inheritOwner(path: string): Promise<void> {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = await stat(dirname(path));
  await lchown(path, uid, gid).catch(() => undefined);
}
