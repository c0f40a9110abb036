import type { Stats } from 'node:fs';
import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import { LIMITS } from './folder-writer.ts';

export interface FolderEntry {
  /** Below the folder. */
  readonly name: string;
  readonly stats: Stats;
}

/** All below a folder in sorted order, each folder before what it holds. Links are never followed. */
export async function listFolder(folder: string): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  const visit = async (below: string): Promise<void> => {
    for (const child of (await readdir(join(folder, below))).sort()) {
      const name = join(below, child);
      const stats = await lstat(join(folder, name));
      if (entries.push({ name, stats }) > LIMITS.entries) {
        throw new Refusal(`it has more than the limit of ${LIMITS.entries} entries`);
      }
      if (stats.isDirectory()) await visit(name);
    }
  };
  await visit('');
  return entries;
}
