// Looks into an archive that lies inside content.
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Entry, ZipFile } from 'yauzl';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import { LIMITS } from './folder-writer.ts';

const MAX_BYTES = 16 * 1024 * 1024;

/** The small files whose names match. They share one limit with the `earlier` ones, of other archives. */
export async function readZipEntries(
  archive: string,
  names: RegExp,
  earlier: readonly Buffer[] = [],
): Promise<Map<string, Buffer>> {
  const found = new Map<string, Buffer>();
  let bytes = earlier.reduce((sum, { length }) => sum + length, 0);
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
      if (zip.entryCount > LIMITS.entries)
        throw new Refusal(`it has more than the limit of ${LIMITS.entries} entries`);
      for await (const entry of zip.eachEntry()) if (names.test(entry.fileName)) await visit(entry, zip);
    } finally {
      zip.close();
    }
  } catch (error) {
    throw new Refusal(`its ${basename(archive)} cannot be read: ${messageOf(error)}`);
  }
}
