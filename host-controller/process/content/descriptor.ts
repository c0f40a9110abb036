import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';

export const MAX_BYTES = 16 * 1024 * 1024;

/** One of the small files that describe an app, or nothing if it has no such file. */
export async function readDescriptor(folder: string, name: string): Promise<Buffer | undefined> {
  const path = join(folder, name);
  const facts = await stat(path).catch(() => undefined);
  if (!facts?.isFile()) return undefined;
  if (facts.size > MAX_BYTES) throw new Refusal(`its ${name} is larger than the limit of 16 MiB`);
  return readFile(path);
}
