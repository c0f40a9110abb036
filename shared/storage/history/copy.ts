import { mkdir, open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { moveIntoPlace } from '../atomic-file.ts';
import { stagedPathOf } from '../staged-names.ts';
import type { Origin } from './layout.ts';

const PRIVATE = 0o600;

/**
 * Writes a whole file into the history, readable by the controller's user alone. Only a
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
    if (durable) await file.sync();
    await (durable ? moveIntoPlace : rename)(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}
