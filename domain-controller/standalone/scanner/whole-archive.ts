import { createReadStream } from 'node:fs';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { codeOf } from '../../../shared/errors.ts';

const TAR_BLOCK = 512;
const ZIP_END = Buffer.from('PK\x05\x06', 'latin1');
const ZIP_END_LENGTH = 22;
const ZIP_DIRECTORY = 'PK\x01\x02';
const LONGEST_COMMENT = 0xffff;
/** In place of a size or an offset that only the 64-bit record can hold. */
const ZIP64 = 0xffffffff;

/** False for an archive whose end has yet to come. What is no archive at all is left to fail as a deployment. */
export async function isWholeArchive(path: string, size: number): Promise<boolean> {
  const head = await bytesAt(path, 0, TAR_BLOCK);
  const text = head.toString('latin1');
  if (text.startsWith('\x1f\x8b')) return isWholeGzip(path);
  // A self-executing JAR starts with a shell script.
  if (text.startsWith('PK') || text.startsWith('#!')) return isWholeZip(path, size);
  if (text.startsWith('ustar', 257) || path.endsWith('.tar')) return isWholeTar(path, size);
  // Some tools make a file at its full size, and then fill it.
  return size >= 2 && head.some((byte) => byte !== 0);
}

/** An archive that is stored inside has an end record too, but its directory does not lie where that says. */
async function isWholeZip(path: string, size: number): Promise<boolean> {
  const start = Math.max(0, size - ZIP_END_LENGTH - LONGEST_COMMENT);
  const tail = await bytesAt(path, start, size - start);
  for (let at = tail.indexOf(ZIP_END); at >= 0; at = tail.indexOf(ZIP_END, at + 1)) {
    if (at + ZIP_END_LENGTH > tail.length) break;
    if (at + ZIP_END_LENGTH + tail.readUInt16LE(at + 20) > tail.length) continue;
    const [length, offset] = [tail.readUInt32LE(at + 12), tail.readUInt32LE(at + 16)];
    if (length === ZIP64 || offset === ZIP64 || start + at === 0) return true;
    if ((await bytesAt(path, offset, 4)).toString('latin1') === ZIP_DIRECTORY) return true;
    // Offsets may leave out a script that stands in front.
    const shift = start + at - length - offset;
    if (shift > 0 && (await isBehindScript(path, shift))) return true;
  }
  return false;
}

async function isBehindScript(path: string, length: number): Promise<boolean> {
  if (length > 16 * LONGEST_COMMENT) return false;
  const front = (await bytesAt(path, 0, length + 4)).toString('latin1');
  return front.startsWith('#!') && front.indexOf('PK\x03\x04') === length;
}

async function isWholeGzip(path: string): Promise<boolean> {
  const nowhere = new Writable({ write: (_, __, done) => done() });
  try {
    await pipeline(createReadStream(path), createGunzip(), nowhere);
    return true;
  } catch (error) {
    // One that is damaged otherwise will never be whole.
    return codeOf(error) !== 'Z_BUF_ERROR';
  }
}

async function isWholeTar(path: string, size: number): Promise<boolean> {
  if (size < 3 * TAR_BLOCK || size % TAR_BLOCK !== 0) return false;
  return (await bytesAt(path, size - 2 * TAR_BLOCK, 2 * TAR_BLOCK)).every((byte) => byte === 0);
}

function bytesAt(path: string, start: number, length: number): Promise<Buffer> {
  return buffer(createReadStream(path, { start, end: start + Math.max(length, 1) - 1 }));
}
