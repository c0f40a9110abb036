// A log that WildFly writes, and rotates by renaming. A cursor therefore names a file by its inode.
import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { lstat, open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { codeOf, messageOf, Refusal } from '../../errors.ts';
import type { LogChunk } from '../../spec/server-status.ts';
import { decode, GAP, lastLines, MAX_CHUNK, withoutSplitEnd } from './log-text.ts';

/** From the first byte of a log that is yet to be written. */
export const BEFORE_LOG = '0:0:0';
/** The inode, the offset, and a digest of what lies before it: a file may be emptied, and an inode used again. */
const CURSOR = /^(\d{1,20}):(\d{1,15}):(\w+)$/;
const DIGESTED = 256;
const ATTEMPTS = 5;

export interface Part {
  readonly path: string;
  readonly inode: string;
  readonly size: number;
  readonly modified: bigint;
}

/** A file was renamed between the listing and the read. */
class Rotated extends Refusal {}

export function isLogCursor(cursor: string): boolean {
  return CURSOR.test(cursor);
}

/** Undefined where there is no such log. */
export function readEnd(folder: string, file: string, lines: number): Promise<LogChunk | undefined> {
  return withParts(folder, file, async (parts) => {
    const live = parts.at(-1);
    if (!live) return undefined;
    const from = Math.max(0, live.size - MAX_CHUNK);
    let bytes = withoutSplitEnd(await read(live, from, live.size));
    const cursor = await cursorAt(live, from + bytes.length);
    for (const part of from > 0 ? [] : parts.slice(0, -1).reverse()) {
      const room = MAX_CHUNK - bytes.length;
      if (room <= 0 || lastLines(bytes, lines).length < bytes.length) break;
      bytes = Buffer.concat([await read(part, Math.max(0, part.size - room), part.size), bytes]);
    }
    return { text: decode(lastLines(bytes, lines)), cursor };
  });
}

export function readOn(folder: string, file: string, cursor: string): Promise<LogChunk> {
  return withParts(folder, file, async (parts) => {
    const [, inode, position] = CURSOR.exec(cursor) ?? [];
    const offset = Number(position);
    const known = parts.find((part) => part.inode === inode);
    if (known && (await cursorAt(known, offset)) === cursor) {
      const next = offset < known.size ? undefined : parts[parts.indexOf(known) + 1];
      if (!next) return chunkAt(known, offset, known === parts.at(-1));
      return chunkAt(next, 0, next === parts.at(-1));
    }
    const live = parts.at(-1);
    if (!live) return { text: '', cursor };
    if (cursor === BEFORE_LOG) return chunkAt(parts[0] ?? live, 0, parts.length === 1);
    const chunk = await chunkAt(live, 0, true);
    return { ...chunk, text: GAP + chunk.text };
  });
}

async function chunkAt(part: Part, offset: number, isLive: boolean): Promise<LogChunk> {
  const all = await read(part, offset, Math.min(part.size, offset + MAX_CHUNK));
  const bytes = isLive || all.length === MAX_CHUNK ? withoutSplitEnd(all) : all;
  return { text: decode(bytes), cursor: await cursorAt(part, offset + bytes.length) };
}

export async function cursorAt(part: Part, offset: number): Promise<string> {
  const before = await read(part, Math.max(0, offset - DIGESTED), offset);
  return `${part.inode}:${offset}:${createHash('sha1').update(before).digest('hex').slice(0, 8)}`;
}

/** Gives `use` the log's files, oldest first, and begins again where a rotation gets in the way. */
export async function withParts<Result>(
  folder: string,
  file: string,
  use: (parts: readonly Part[]) => Promise<Result>,
): Promise<Result> {
  const identities = (parts: readonly Part[]): unknown => parts.map(({ path, inode }) => [path, inode]);
  for (let attempt = 1; ; attempt++) {
    try {
      const [first, parts] = [await partsOf(folder, file), await partsOf(folder, file)];
      if (!isDeepStrictEqual(identities(first), identities(parts))) throw new Rotated('it keeps rotating');
      return await use(parts);
    } catch (error) {
      const isRotation = error instanceof Rotated || codeOf(error) === 'ENOENT';
      if (!isRotation || attempt === ATTEMPTS)
        throw new Refusal(`${join(folder, file)} cannot be read: ${messageOf(error)}.`);
    }
  }
}

async function partsOf(folder: string, file: string): Promise<Part[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  });
  // A backup's suffix is a date, a number or both. One that is compressed is out of reach.
  const own = names.filter(
    (name) => name.startsWith(file) && /^([.\-_]\d[\d.\-_]*)?$/.test(name.slice(file.length)),
  );
  const found = await Promise.all(
    own.map(async (name): Promise<Part[]> => {
      const path = join(folder, name);
      const status = await lstat(path, { bigint: true });
      const part = { path, inode: String(status.ino), size: Number(status.size), modified: status.mtimeNs };
      return status.isFile() ? [part] : [];
    }),
  );
  const isLive = ({ path }: Part): number => Number(path === join(folder, file));
  const numberOf = ({ path }: Part): number => Number(/\.(\d+)$/.exec(path)?.[1] ?? 0);
  return found
    .flat()
    .sort((a, b) => isLive(a) - isLive(b) || Number(a.modified - b.modified) || numberOf(b) - numberOf(a));
}

export async function read({ path, inode }: Part, from: number, to: number): Promise<Buffer> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    if (String((await file.stat({ bigint: true })).ino) !== inode) throw new Rotated('it keeps rotating');
    const { buffer, bytesRead } = await file.read(Buffer.alloc(to - from), 0, to - from, from);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
