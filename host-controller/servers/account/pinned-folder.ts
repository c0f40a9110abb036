// A server may swap any folder of its own for a link at any moment. So each is opened, and then named by its descriptor.
import { constants } from 'node:fs';
import { type FileHandle, mkdir, open, readdir, rmdir, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../../shared/errors.ts';
import type { OsAccount } from '../../../shared/spec/server-spec.ts';

const { O_DIRECTORY, O_NOFOLLOW, O_NONBLOCK, O_RDONLY } = constants;

/** The path that `use` gets stays that folder. Rejects where the last name in `path` is a link. */
export async function pinned<Result>(
  path: string,
  use: (folder: string, handle: FileHandle) => Promise<Result>,
): Promise<Result> {
  const handle = await open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  try {
    return await use(`/proc/self/fd/${handle.fd}`, handle);
  } finally {
    await handle.close();
  }
}

/** Goes down from a folder that is safe to name, and makes the missing ones for `owner`. */
export async function below(
  parent: string,
  [name, ...rest]: readonly string[],
  owner: OsAccount | undefined,
  use: (folder: string) => Promise<void>,
): Promise<void> {
  if (name === undefined) return use(parent);
  await mkdir(join(parent, name)).catch(unless('EEXIST'));
  await pinned(join(parent, name), async (folder, handle) => {
    if (owner) await handle.chown(owner.uid, owner.gid);
    await below(folder, rest, owner, use);
  });
}

export async function removeTree(path: string): Promise<void> {
  try {
    await unlink(path).catch(unless('ENOENT'));
  } catch (error) {
    if (codeOf(error) !== 'EISDIR') throw error;
    await pinned(path, async (folder) => {
      for (const name of await readdir(folder)) await removeTree(join(folder, name));
    });
    await rmdir(path);
  }
}

/** Links stay as they are, and so does a file with a second name, which may be anybody's. */
export async function giveTree(path: string, owner: OsAccount): Promise<void> {
  const handle = await open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK).catch(
    unless('ELOOP', 'ENOENT', 'ENXIO'),
  );
  if (!handle) return;
  try {
    const stats = await handle.stat();
    const folder = `/proc/self/fd/${handle.fd}`;
    if (stats.isDirectory())
      for (const name of await readdir(folder)) await giveTree(join(folder, name), owner);
    if (stats.isDirectory() || stats.nlink === 1) await handle.chown(owner.uid, owner.gid);
  } finally {
    await handle.close();
  }
}

export function unless(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error) ?? '')) throw error;
  };
}
