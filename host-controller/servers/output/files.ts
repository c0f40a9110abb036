import { existsSync, statSync } from 'node:fs';
import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { isDiskFull } from '../../../shared/storage/disk-full.ts';
import { overwrite } from '../../../shared/storage/overwrite.ts';
import { openGuarded, readGuarded, refusePlanted } from '../account/guarded-file.ts';

// A position counts bytes from the first that a server ever wrote, so rotation does not change it.
// Only the live file's name and the position at which it starts are stored: the backups lie end to end
// before it.

export const STANDARD_NAME = 'output.log';

interface Position {
  readonly start: number;
  readonly file: string;
}

export interface Segment {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

/** Number 0 is the file that processes write to, and 1 is the newest backup. */
export function outputFile(folder: string, number = 0): string {
  const { file } = readPosition(folder);
  return join(folder, number === 0 ? file : `${file}.${number}`);
}

export async function liveSegment(folder: string): Promise<Segment> {
  refusePlanted(folder);
  const path = outputFile(folder);
  const { start } = readPosition(folder);
  return { path, start, end: start + ((await sizeOf(path)) ?? 0) };
}

/** The position of the next byte, without a wait. In the midst of a rotation it is too low. */
export function endNow(folder: string): number {
  return readPosition(folder).start + (statSync(outputFile(folder), { throwIfNoEntry: false })?.size ?? 0);
}

/** The backups before `live`, oldest first. */
export async function backupSegments(folder: string, live: Segment): Promise<Segment[]> {
  const segments: Segment[] = [];
  for (let end = live.start; ;) {
    const path = outputFile(folder, segments.length + 1);
    const size = await sizeOf(path);
    if (size === undefined) return segments;
    segments.unshift({ path, start: end - size, end });
    end -= size;
  }
}

export async function readRange(segments: readonly Segment[], from: number, to: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  for (const { path, start, end } of segments) {
    const first = Math.max(from, start);
    const length = Math.min(to, end) - first;
    if (length <= 0) continue;
    const file = await openGuarded(path);
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, first - start);
      parts.push(buffer.subarray(0, bytesRead));
    } finally {
      await file.close();
    }
  }
  return Buffer.concat(parts);
}

/** Not synced: under a flood that takes long, and the live file would grow all the while. */
export async function writePosition(folder: string, change: Partial<Position>): Promise<void> {
  const path = positionFile(folder);
  const json = JSON.stringify({ format: 1, ...readPosition(folder), ...change });
  try {
    await rm(`${path}.new`, { force: true });
    await writeFile(`${path}.new`, json, { flag: 'wx' });
    await rename(`${path}.new`, path);
  } catch (error) {
    await rm(`${path}.new`, { force: true });
    if (!isDiskFull(error) || !existsSync(path)) throw error;
    await overwrite(path, json);
  }
}

function readPosition(folder: string): Position {
  try {
    const { start, file = STANDARD_NAME } = JSON.parse(readGuarded(positionFile(folder))) as Position;
    return { start: Number.isSafeInteger(start) ? start : 0, file: basename(file) };
  } catch {
    return { start: 0, file: STANDARD_NAME };
  }
}

function positionFile(folder: string): string {
  return join(folder, '.output-position.json');
}

async function sizeOf(path: string): Promise<number | undefined> {
  return (await stat(path).catch(() => undefined))?.size;
}
