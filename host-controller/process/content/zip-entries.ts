import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf, Refusal } from '../../../shared/errors.ts';

const MAX_BYTES = 16 * 1024 * 1024;

/** The small files of an archive that lies inside content, as far as their names match. */
export async function readZipEntries(archive: string, names: RegExp): Promise<Map<string, Buffer>> {
  const { default: yauzl } = await import('yauzl');
  const found = new Map<string, Buffer>();
  try {
    const zip = await yauzl.openPromise(archive, { autoClose: false });
    try {
      let bytes = 0;
      for await (const entry of zip.eachEntry()) {
        if (!names.test(entry.fileName)) continue;
        bytes += entry.uncompressedSize;
        if (bytes > MAX_BYTES) throw new Refusal(`${entry.fileName} is past the limit of 16 MiB`);
        found.set(entry.fileName, await buffer(await zip.openReadStreamPromise(entry)));
      }
    } finally {
      zip.close();
    }
  } catch (error) {
    throw new Refusal(`its ${basename(archive)} cannot be read: ${messageOf(error)}`);
  }
  return found;
}
