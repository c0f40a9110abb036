// Looks into an archive that lies inside content.
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Entry, ZipFile } from 'yauzl';
import { messageOf, Refusal } from '../../../shared/errors.ts';

const MAX_BYTES = 16 * 1024 * 1024;

/** The small files whose names match. */
export async function readZipEntries(archive: string, names: RegExp): Promise<Map<string, Buffer>> {
  const found = new Map<string, Buffer>();
  let bytes = 0;
  await forEachEntry(archive, names, async (entry, zip) => {
    bytes += entry.uncompressedSize;
    if (bytes > MAX_BYTES) throw new Refusal(`${entry.fileName} is past the limit of 16 MiB`);
    found.set(entry.fileName, await buffer(await zip.openReadStreamPromise(entry)));
  });
  return found;
}

export async function hasZipEntry(archive: string, names: RegExp): Promise<boolean> {
  let count = 0;
  await forEachEntry(archive, names, () => count++);
  return count > 0;
}

async function forEachEntry(
  archive: string,
  names: RegExp,
  visit: (entry: Entry, zip: ZipFile) => unknown,
): Promise<void> {
  const { default: yauzl } = await import('yauzl');
  try {
    const zip = await yauzl.openPromise(archive, { autoClose: false });
    try {
      for await (const entry of zip.eachEntry()) if (names.test(entry.fileName)) await visit(entry, zip);
    } finally {
      zip.close();
    }
  } catch (error) {
    throw new Refusal(`its ${basename(archive)} cannot be read: ${messageOf(error)}`);
  }
}
