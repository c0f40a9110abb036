import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';

/** The same files always give the same bytes. A file that starts with `#!` is executable. */
export function zip(files: Record<string, string | Uint8Array>): Promise<Buffer> {
  const archive = new ZipFile();
  for (const [name, content] of Object.entries(files)) {
    const bytes = Buffer.from(content);
    const mode = bytes.toString('latin1', 0, 2) === '#!' ? 0o100755 : 0o100644;
    archive.addBuffer(bytes, name, { mode, mtime: new Date(2020, 0, 1) });
  }
  archive.end();
  return buffer(archive.outputStream);
}
