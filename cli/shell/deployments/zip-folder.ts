import type { Stats } from 'node:fs';
import { lstat, readdir, readlink } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';

interface Entry {
  /** Below the folder. */
  readonly name: string;
  readonly stats: Stats;
  readonly linkTarget?: Buffer;
}

// A zip holds local time, so a local date gives the same bytes in every time zone.
const FIXED_TIME = { mtime: new Date(2000, 0, 1, 12), forceDosTimestamp: true };
const TYPE_AND_PERMISSIONS = 0o170777;

/** Streams a folder as a zip. Equal names, bytes and modes give an equal zip, and so an equal hash. */
export async function* zipFolder(
  folder: string,
  warn: (warning: string) => void,
): AsyncGenerator<Uint8Array> {
  const entries: Entry[] = [];
  for await (const entry of walk(folder, '')) entries.push(entry);
  const { default: yazl } = await import('yazl');
  const zip = new yazl.ZipFile();
  const bytes = zip.outputStream as Readable;
  zip.on('error', (error: Error) => bytes.destroy(error));

  for (const { name, stats, linkTarget } of entries) {
    const options = { ...FIXED_TIME, mode: stats.mode & TYPE_AND_PERMISSIONS };
    if (linkTarget) zip.addBuffer(linkTarget, name, { ...options, compress: false });
    else if (stats.isDirectory()) zip.addEmptyDirectory(name, options);
    else if (stats.isFile()) zip.addFile(join(folder, name), name, options);
    else warn(`${join(folder, name)} is a socket, a pipe or a device, and is left out.`);
  }
  zip.end();
  yield* bytes;
}

/** In sorted order. Links are kept as links, and never followed. */
async function* walk(folder: string, below: string): AsyncGenerator<Entry> {
  for (const child of (await readdir(join(folder, below))).sort()) {
    const name = join(below, child);
    const path = join(folder, name);
    // Zip tools take these for a Windows path, and would put the file somewhere else.
    if (/\\|^[a-z]:/i.test(name)) throw new Error(`a zip cannot hold the name ${name}. Rename it`);
    const stats = await lstat(path);
    yield { name, stats, linkTarget: stats.isSymbolicLink() ? await readlink(path, 'buffer') : undefined };
    if (stats.isDirectory()) yield* walk(folder, name);
  }
}
