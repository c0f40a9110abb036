import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { moveIntoPlace } from '../atomic-file.ts';
import { stagedPathOf } from '../staged-names.ts';
import type { Origin } from './layout.ts';

const PRIVATE = 0o600;

/**
 * Writes a whole file into the history, readable by nobody who cannot read the original. Only a
 * `durable` copy waits for the disk, so that the others add next to nothing to a change.
 */
export async function writeCopy(
  origin: Origin,
  path: string,
  bytes: Uint8Array,
  { durable }: { readonly durable: boolean },
): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  // All copies are staged under their original's name, by which a start finds those that a crash left.
  const partial = stagedPathOf(join(dirname(path), basename(origin.main)));
  const file = await open(partial, 'wx', PRIVATE);
  try {
    await file.writeFile(bytes);
    await file.chmod(await modeFor(origin, (await file.stat()).gid));
    if (durable) await file.sync();
    await (durable ? moveIntoPlace : rename)(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

async function modeFor({ main, historyFolder }: Origin, group: number): Promise<number> {
  try {
    const [original, parent] = await Promise.all([realpath(main), realpath(dirname(historyFolder))]);
    const { mode, gid } = await stat(original);
    // A file elsewhere may owe its privacy to its folder, and another group has other members.
    return dirname(original) === parent && gid === group ? PRIVATE | (mode & 0o044) : PRIVATE;
  } catch {
    return PRIVATE;
  }
}
