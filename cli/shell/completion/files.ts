import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { harmlessLine } from '../terminal/harmless.ts';
import { choose, type Completion, SPECIAL } from './candidates.ts';

/** Completes the last part of a file's path. */
export async function completeFile(typed: string): Promise<Completion> {
  const end = typed.lastIndexOf('/') + 1;
  const plain = (text: string): string => text.replace(/\\(.)|"/gs, '$1');
  const folder = plain(typed.slice(0, end)).replace(/^~(?=\/)/, homedir) || '.';
  const begun = plain(typed.slice(end));
  // An argument has no escape for a control character, so such a name cannot be typed.
  const entries = (await readdir(folder, { withFileTypes: true })).filter(
    ({ name }) =>
      name.startsWith(begun) && (begun !== '' || !name.startsWith('.')) && harmlessLine(name) === name,
  );
  const candidates = entries.map(async (entry) => {
    const target = entry.isSymbolicLink() ? await stat(join(folder, entry.name)).catch(() => entry) : entry;
    return target.isDirectory() ? { name: `${entry.name}/`, partial: true } : { name: entry.name, then: ' ' };
  });
  const quote = end > 0 && typed.startsWith('"') ? '"' : '';
  return choose(quote + typed.slice(end), await Promise.all(candidates), SPECIAL.inArgument);
}
