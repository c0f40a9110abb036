import { Refusal } from '../../../shared/errors.ts';
import {
  decode,
  GAP,
  lastLines,
  MAX_CHUNK,
  withoutSplitEnd,
} from '../../../shared/operations/server-view/log-text.ts';
import type { LogChunk, LogRequest } from '../../../shared/spec/server-status.ts';
import { backupSegments, liveSegment, readRange } from './files.ts';

export { MAX_CHUNK };
const MAX_RUN_TAIL = 64 * 1024;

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
