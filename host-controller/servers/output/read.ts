import { Refusal } from '../../../shared/errors.ts';
import type { LogChunk, LogRequest } from '../../../shared/spec/server-status.ts';
import { backupSegments, liveSegment, readRange } from './files.ts';

export const MAX_CHUNK = 256 * 1024;
const MAX_RUN_TAIL = 64 * 1024;
const GAP = '[reeve] Some output was rotated away before it was read.\n';

export async function readChunk(folder: string, { cursor, lines }: LogRequest): Promise<LogChunk> {
  const live = await liveSegment(folder);
  const segments = [...(await backupSegments(folder, live)), live];
  const oldest = segments[0]?.start ?? live.start;

  if (cursor === undefined) {
    const from = Math.max(oldest, live.end - MAX_CHUNK);
    const bytes = withoutSplitEnd(await readRange(segments, from, live.end));
    return { text: decode(lastLines(bytes, lines)), cursor: String(from + bytes.length) };
  }

  const wanted = parseCursor(cursor);
  // A cursor past the end means that someone emptied the file.
  const from = wanted > live.end ? live.start : Math.max(wanted, oldest);
  const bytes = withoutSplitEnd(await readRange(segments, from, from + MAX_CHUNK));
  return { text: (wanted < oldest ? GAP : '') + decode(bytes), cursor: String(from + bytes.length) };
}

/** The end of what was written after `position`. */
export async function readSince(folder: string, position: number): Promise<string> {
  const live = await liveSegment(folder);
  const segments = [...(await backupSegments(folder, live)), live];
  return decode(await readRange(segments, Math.max(position, live.end - MAX_RUN_TAIL), live.end));
}

function parseCursor(cursor: string): number {
  if (/^-?\d{1,15}$/.test(cursor)) return Number(cursor);
  throw new Refusal(`${JSON.stringify(cursor)} is not a cursor. Pass one from an earlier answer, or none.`);
}

function lastLines(bytes: Buffer, count: number): Buffer {
  let start = bytes.length;
  for (let found = 0; found < count && start > 0; found++) {
    start = start < 2 ? 0 : bytes.lastIndexOf('\n', start - 2) + 1;
  }
  return bytes.subarray(start);
}

/** Leaves a character whose last bytes are still to come for the next read. */
function withoutSplitEnd(bytes: Buffer): Buffer {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes.readUInt8(bytes.length - back);
    if (continues(byte)) continue;
    const length = Math.clz32(~(byte << 24));
    return length > back ? bytes.subarray(0, -back) : bytes;
  }
  return bytes;
}

function decode(bytes: Buffer): string {
  let start = 0;
  while (start < 3 && continues(bytes[start] ?? 0)) start++;
  return bytes.toString('utf8', start);
}

function continues(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
