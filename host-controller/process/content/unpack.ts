import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import type { ReadEntry } from 'tar';
import type { Entry, ZipFile } from 'yauzl';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import { isDiskFull } from '../../../shared/storage/disk-full.ts';
import { FolderWriter, LIMITS, type Limits } from './folder-writer.ts';

export type Format = 'zip' | 'tar.gz' | 'tar';

const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;
const MAX_LINK = 4096;
const BLOCK = 64 * 1024;
/** How gzip and Zstandard begin. */
const COMPRESSED = /^(1f8b|28b52ffd)/;
const UNKNOWN_FORMAT = 'it is not a zip, a JAR or a tar.gz';

/** Unpacks an archive of whatever name into `folder`. After a failure, the caller removes the folder. */
export async function unpack(archive: string, folder: string, limits: Limits = LIMITS): Promise<Format> {
  // What cannot be read fails below, with its cause.
  const packedSize = (await stat(archive).catch(() => undefined))?.size ?? 0;
  const writer = new FolderWriter(folder, limits, packedSize);
  try {
    const format = await formatOf(archive);
    await (format === 'zip' ? unzip(archive, writer) : untar(archive, format, writer));
    writer.finish();
    return format;
  } catch (error) {
    if (isDiskFull(error)) throw error;
    throw new Refusal(`its content cannot be unpacked: ${messageOf(error).replaceAll(`${folder}/`, '')}`);
  } finally {
    writer.close();
  }
}

async function formatOf(archive: string): Promise<Format> {
  const head = (await buffer(createReadStream(archive, { end: 511 }))).toString('latin1');
  if (head.startsWith('\x1f\x8b')) return 'tar.gz';
  if (head.startsWith('ustar', 257)) return 'tar';
  // A self-executing JAR starts with a shell script.
  if (head.startsWith('PK') || head.startsWith('#!')) return 'zip';
  throw new Refusal(UNKNOWN_FORMAT);
}

async function unzip(archive: string, writer: FolderWriter): Promise<void> {
  const { default: yauzl } = await import('yauzl');
  const zip = await yauzl.openPromise(archive, { autoClose: false });
  try {
    writer.allow(zip.entryCount, 0);
    for await (const entry of zip.eachEntry()) await addZipEntry(zip, entry, writer);
  } finally {
    zip.close();
  }
}

async function addZipEntry(zip: ZipFile, entry: Entry, writer: FolderWriter): Promise<void> {
  // Many tools write UTF-8 names without the flag that says so.
  const raw = entry.fileNameRaw;
  const name = isUtf8(raw) ? raw.toString().replaceAll('\\', '/') : entry.fileName;
  const mode = entry.externalFileAttributes >>> 16;
  if (name.endsWith('/')) return writer.addFolder(name);
  if (entry.isEncrypted()) throw new Refusal(`its entry ${name} is encrypted`);
  if ((mode & FILE_TYPE) === SYMBOLIC_LINK && entry.uncompressedSize <= MAX_LINK) {
    return writer.addSymbolicLink(name, (await buffer(await zip.openReadStreamPromise(entry))).toString());
  }

  writer.addFile(name, mode, entry.uncompressedSize);
  // yauzl checks sizes but not checksums, and Node has `crc32` only from 20.15.
  const crc32 = zlib.crc32 as typeof zlib.crc32 | undefined;
  let checksum = 0;
  for await (const block of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
    writer.write(block);
    checksum = crc32?.(block, checksum) ?? 0;
  }
  if (crc32 && checksum !== entry.crc32) throw new Refusal(`its entry ${name} is damaged`);
}

async function untar(archive: string, format: Format, writer: FolderWriter): Promise<void> {
  const { Parser } = await import('tar');
  let failure: Error | undefined;
  let ended = false;
  const parser = new Parser({ strict: true, onReadEntry: (entry) => addTarEntry(entry, writer) });
  parser.on('error', (error: Error) => (failure ??= error));
  parser.on('eof', () => (ended = true));

  // The parser's own gunzip inflates a whole block at once, which may be a thousand times its size.
  const file = createReadStream(archive, { highWaterMark: BLOCK });
  const blocks = format === 'tar' ? file : file.pipe(zlib.createGunzip({ chunkSize: BLOCK }));
  file.on('error', (error) => blocks.destroy(error));
  try {
    let [length, head] = [0, ''];
    for await (const block of blocks as AsyncIterable<Buffer>) {
      // The parser would inflate a second layer by itself, out of the limits' sight.
      if (length < 4) head += block.toString('hex', 0, 4);
      if (COMPRESSED.test(head)) throw new Refusal('it is compressed more than once');
      length += block.length;
      writer.allow(0, length);
      if (!ended) parser.write(block);
      if (failure) throw failure;
    }
    parser.end();
    if (failure) throw failure;
  } finally {
    file.destroy();
  }
}

function addTarEntry(entry: ReadEntry, writer: FolderWriter): void {
  const { type, path, linkpath = '', mode = 0, size } = entry;
  if (type === 'Directory') writer.addFolder(path);
  else if (type === 'SymbolicLink') writer.addSymbolicLink(path, linkpath);
  else if (type === 'Link') writer.addHardLink(path, linkpath);
  else if (['File', 'OldFile', 'ContiguousFile'].includes(type)) writer.addFile(path, mode, size);
  else throw new Refusal(`its entry ${path} is a ${type}, not a file, a folder or a link`);
  entry.on('data', (block) => writer.write(block));
}
