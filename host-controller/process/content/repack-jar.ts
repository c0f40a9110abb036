import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { listFolder } from './folder-listing.ts';

/** A reader that streams a JAR finds the manifest only among the first entries. */
const FIRST = ['META-INF', 'META-INF/MANIFEST.MF'];

/** Packs a folder as a JAR. Nothing is compressed, since Spring Boot cannot load a nested JAR that is. */
export async function repackJar(
  folder: string,
  jar: string,
  added: Readonly<Record<string, string>> = {},
): Promise<void> {
  const entries = await listFolder(folder);
  entries.sort((a, b) => Number(FIRST.includes(b.name)) - Number(FIRST.includes(a.name)));

  const { default: yazl } = await import('yazl');
  const zip = new yazl.ZipFile();
  const bytes = zip.outputStream as Readable;
  zip.on('error', (error: Error) => bytes.destroy(error));
  for (const { name, stats } of entries) {
    if (stats.isDirectory()) zip.addEmptyDirectory(name);
    else if (stats.isFile()) zip.addFile(join(folder, name), name, { compress: false });
  }
  for (const [name, text] of Object.entries(added)) zip.addBuffer(Buffer.from(text), name);
  zip.end();
  await pipeline(bytes, createWriteStream(jar));
}
