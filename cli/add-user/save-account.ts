import { lchown, mkdir, readFile, realpath, stat } from 'node:fs/promises';
import type { Server } from 'node:net';
import { dirname } from 'node:path';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { type Change, type Edit, edited } from './edit.ts';
import { lockFolder } from './folder-lock.ts';
import type { Target } from './targets.ts';

export interface Saved extends Target, Pick<Edit, 'realm' | 'before'> {
  readonly readableByAll: boolean;
}

/** What the files would become. Nothing where there is no such user to switch on or off. */
export async function rehearse(target: Target, change: Change): Promise<Edit | undefined> {
  return explained(target, async () =>
    edited(target, await readIfThere(target.users), await readIfThere(target.groups), change),
  );
}

export function saveAccount(target: Target, change: Change): Promise<Saved | undefined> {
  return explained(target, async () => {
    let lock: Server | undefined;
    try {
      await mkdir(dirname(target.users), { recursive: true });
      lock = await lockFolder(await realpath(dirname(target.users)));
      const edit = await rehearse(target, change);
      if (!edit) return undefined;
      // A group may take rights away, so an account is never on without its groups.
      await save(target.groups, edit.groups);
      await save(target.users, edit.users);
      const readableByAll = ((await stat(target.users)).mode & 0o004) !== 0;
      return { ...target, realm: edit.realm, before: edit.before, readableByAll };
    } finally {
      lock?.close();
    }
  });
}

async function save(file: string, bytes: Uint8Array | undefined): Promise<void> {
  const existing = await readIfThere(file);
  if (!bytes || existing?.equals(bytes)) return;
  await writeAtomically(file, bytes, 0o600);
  if (!existing && process.getuid?.() === 0) await giveToFolderOwner(file);
}

function explained<T>({ users }: Target, work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    if (!codeOf(error)) throw error;
    throw new Refusal(
      `Cannot update ${users}: ${messageOf(error)}. Run this as the controller's user, or name its folder with -dc.`,
    );
  });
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
