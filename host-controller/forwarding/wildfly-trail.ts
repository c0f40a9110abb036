// A mark is a cursor of the log, then the time at which its file had last been written. Where that file
// is gone, the time tells the backups that came after it from those before.
import { type BigIntStats, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_CHUNK } from '../../shared/operations/server-view/log-text.ts';
import { cursorAt, type Part, read, withParts } from '../../shared/operations/server-view/own-log.ts';
import { outputFile } from '../servers/output/files.ts';
import type { Cutter, Stretch, Trail } from './trail.ts';

/** In place of a cursor's digest, where there was no time to take one. */
const UNCHECKED = 'any';
const NO_FILE = '0';
/** In nanoseconds. The times of files lag behind the clock by a tick. */
const TICK = 20_000_000n;

/** The log that WildFly writes and rotates itself. */
export function wildflyTrail(folder: string, file: string): Trail {
  const path = join(folder, file);
  /** While the server is still a process, that name may be its output's, which has a trail of its own. */
  const isOutput = (): boolean => outputFile(folder) === path;
  const live = (): BigIntStats | undefined => lstatSync(path, { bigint: true, throwIfNoEntry: false });
  let seen: readonly Part[] = [];
  return {
    end() {
      const status = isOutput() ? undefined : live();
      if (status) return `${status.ino}:${status.size}:${UNCHECKED}:${status.mtimeNs}`;
      return `${NO_FILE}:0:${UNCHECKED}:${BigInt(Date.now()) * 1_000_000n - TICK}`;
    },
    stamp() {
      const status = live();
      return `${status?.ino}:${status?.size}:${status?.mtimeNs}`;
    },
    read: (mark, cut) =>
      withParts(folder, file, (parts) => readOn((seen = isOutput() ? [] : parts), mark, cut)),
    backlog(mark) {
      const [inode, offset] = mark.split(':');
      const status = isOutput() ? undefined : live();
      const sizes = new Map(seen.map((part) => [part.inode, part.size]));
      if (status) sizes.set(String(status.ino), Number(status.size));
      const index = [...sizes.keys()].indexOf(inode ?? '');
      const total = [...sizes.values()].slice(index).reduce((sum, size) => sum + size, 0);
      return Math.max(0, index < 0 ? total : total - Number(offset));
    },
  };
}

async function readOn(parts: readonly Part[], mark: string, cut: Cutter): Promise<Stretch> {
  const place = await find(parts, mark);
  if (!place) return { lines: [], next: mark };
  const { part, offset, isAfterGap } = place;
  const markAt = async (at: number): Promise<string> => `${await cursorAt(part, at)}:${part.modified}`;
  const bytes = await read(part, offset, Math.min(part.size, offset + MAX_CHUNK));
  const atEnd = part === parts.at(-1) ? 'unwritten' : 'nothing';
  const { lines, used } = cut(bytes, offset, offset + bytes.length < part.size ? 'more' : atEnd);
  return { lines, next: await markAt(offset + used), ...(isAfterGap && { gap: { end: await markAt(0) } }) };
}

async function find(
  parts: readonly Part[],
  mark: string,
): Promise<{ part: Part; offset: number; isAfterGap?: boolean } | undefined> {
  const [inode, position, digest, since = '0'] = mark.split(':');
  const offset = Number(position);
  const known = parts.find((part) => part.inode === inode && part.size >= offset);
  if (known && (digest === UNCHECKED || mark.startsWith(`${await cursorAt(known, offset)}:`))) {
    const next = offset < known.size ? undefined : parts[parts.indexOf(known) + 1];
    return next ? { part: next, offset: 0 } : { part: known, offset };
  }
  const part = parts.find(({ modified }) => modified >= BigInt(since));
  return part && { part, offset: 0, isAfterGap: inode !== NO_FILE };
}
