import { ftruncateSync, readSync, writeSync } from 'node:fs';
import { type FileHandle, rename, rm } from 'node:fs/promises';
import type { LogSpec } from '../../../shared/spec/server-spec.ts';
import { APPEND, openGuarded, READ_AND_APPEND } from '../account/guarded-file.ts';
import { backupSegments, liveSegment, outputFile, type Segment, writePosition } from './files.ts';
import { FloodGuard } from './flood-guard.ts';

const BLOCK = 256 * 1024;
const MARKER = '[reeve] The output was rotated here. Lines written at this moment may be missing.\n';
const LOSS_MARKER =
  '[reeve] The output was rotated here. Its backup could not be written, so some is lost.\n';

/**
 * Copies the live file into backups and empties it. Processes keep their descriptor, and `O_APPEND` takes
 * them to the new end. A file of several caps becomes several backups, so that each stays near the cap.
 */
export async function rotate(folder: string, { maxBytes, backups }: LogSpec): Promise<void> {
  const live = await liveSegment(folder);
  const size = live.end - live.start;
  if (size < maxBytes) return;
  const pieces = Math.min(backups, Math.floor(size / maxBytes));
  const block = Buffer.allocUnsafe(BLOCK);
  const file = await openGuarded(live.path, READ_AND_APPEND, 0o640);
  const guard = new FloodGuard(file.fd, size, maxBytes);
  try {
    let fault: Error | undefined;
    const note = (error: Error): void => void (fault ??= error);
    await makeRoom(folder, live, pieces, backups)
      .then(() => copyPieces(file, folder, { size, pieces, maxBytes }, block, guard))
      .catch(note);
    // Even when the disk is too full for a backup: emptying the file is what frees it.
    const spare = block.subarray(0, Math.ceil(maxBytes / 2));
    const late =
      guard.dropped === 0 ? empty(file, size, spare, fault ? LOSS_MARKER : MARKER) : Buffer.alloc(0);
    const emptied = guard.dropped === 0 ? size + late.length : 0;
    if (emptied > 0) guard.emptied();
    if (pieces > 0 && !fault) await append(outputFile(folder, 1), late).catch(note);
    await writePosition(folder, { start: live.start + emptied + guard.dropped });
    if (fault) throw fault;
  } finally {
    guard.end();
    await file.close();
  }
}

async function makeRoom(folder: string, live: Segment, pieces: number, backups: number): Promise<void> {
  for (let number = (await backupSegments(folder, live)).length; number > 0; number--) {
    const path = outputFile(folder, number);
    if (number + pieces > backups) await rm(path, { force: true });
    else await rename(path, outputFile(folder, number + pieces));
  }
}

async function copyPieces(
  file: FileHandle,
  folder: string,
  { size, pieces, maxBytes }: { size: number; pieces: number; maxBytes: number },
  block: Buffer,
  guard: FloodGuard,
): Promise<void> {
  let end = size;
  for (let number = 1; number <= pieces; number++) {
    const rough = size - number * maxBytes;
    const takesTheRest = number === pieces && rough < maxBytes;
    const start = takesTheRest ? 0 : await nextLine(file, rough, block.subarray(0, end - rough));
    await copy(file, start, end, outputFile(folder, number), block, guard);
    end = start;
  }
}

async function nextLine(file: FileHandle, position: number, block: Buffer): Promise<number> {
  const { bytesRead } = await file.read(block, 0, block.length, position);
  return position + block.subarray(0, bytesRead).indexOf('\n') + 1;
}

async function copy(
  file: FileHandle,
  start: number,
  end: number,
  to: string,
  block: Buffer,
  guard: FloodGuard,
): Promise<void> {
  await rm(to, { force: true });
  const backup = await openGuarded(to, APPEND, 0o640);
  try {
    for (let position = start; position < end; position += BLOCK) {
      const { bytesRead } = await file.read(block, 0, Math.min(BLOCK, end - position), position);
      if (guard.dropped > 0) return;
      await backup.writeFile(block.subarray(0, bytesRead));
    }
  } finally {
    await backup.close();
  }
}

async function append(path: string, bytes: Buffer): Promise<void> {
  const file = await openGuarded(path, APPEND, 0o640);
  await file.writeFile(bytes).finally(() => file.close());
}

/** Returns what came during the copy. Synchronous, to keep the moment in which a line is lost short. */
function empty({ fd }: FileHandle, copied: number, block: Buffer, marker: string): Buffer {
  const length = readSync(fd, block, 0, block.length, copied);
  ftruncateSync(fd);
  try {
    writeSync(fd, marker);
  } catch {
    // Something else has taken the room at once. The file is empty all the same, and its position moves on.
  }
  return block.subarray(0, length);
}
