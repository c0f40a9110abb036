import { closeSync, mkdirSync, type Stats } from 'node:fs';
import { rename, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { APPEND, openGuardedSync } from '../account/guarded-file.ts';
import { backupSegments, liveSegment, writePosition } from './files.ts';

/** Checks ask for a server's log as soon as it has started, even if it has no process to write one. */
export function createOutput(folder: string, file: string): void {
  mkdirSync(folder, { recursive: true });
  closeSync(openGuardedSync(join(folder, file), APPEND, 0o640));
}

/** Moves the live file and its backups to another name. Running processes follow, by their descriptor. */
export async function renameOutput(folder: string, file: string): Promise<void> {
  const live = await liveSegment(folder);
  const target = join(folder, file);
  if (live.path === target) return;
  for (const { path } of [...(await backupSegments(folder, live)), live]) {
    if (await statusOf(path)) await moveWithoutLoss(path, target + path.slice(live.path.length));
  }
  await writePosition(folder, { file });
}

/** A file in the way, such as one that WildFly left, is kept under the time of its last line. */
async function moveWithoutLoss(from: string, to: string): Promise<void> {
  const other = await statusOf(to);
  if (other?.size) await rename(to, `${to}.${other.mtime.toISOString().replaceAll(':', '-')}`);
  await rename(from, to);
}

function statusOf(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}
