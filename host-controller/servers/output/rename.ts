import { mkdir, rename, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { backupSegments, liveSegment, writePosition } from './files.ts';

/** Moves the live file and its backups to another name. Running processes follow, by their descriptor. */
export async function renameOutput(folder: string, file: string): Promise<void> {
  const live = await liveSegment(folder);
  const target = join(folder, file);
  if (live.path === target) return;
  await mkdir(folder, { recursive: true });
  for (const { path } of [...(await backupSegments(folder, live)), live]) {
    if (await modified(path)) await moveWithoutLoss(path, target + path.slice(live.path.length));
  }
  await writePosition(folder, { file });
}

/** A file in the way, such as one that WildFly left, is kept under the time of its last line. */
async function moveWithoutLoss(from: string, to: string): Promise<void> {
  const time = await modified(to);
  if (time) await rename(to, `${to}.${time.toISOString().replaceAll(':', '-')}`);
  await rename(from, to);
}

async function modified(path: string): Promise<Date | undefined> {
  return (await stat(path).catch(() => undefined))?.mtime;
}
