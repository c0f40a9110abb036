import { lstat, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { messageOf } from '../../errors.ts';
import type { Sweep } from '../../model/scope.ts';
import type { ContentRepository } from '../content.ts';
import type { Usage } from './usage.ts';

const STAGED = /^\.[\da-f]{16}\.staged$/;

export interface SweepOptions {
  /** Asked anew for each hash, since the answer may change during a pass. */
  readonly isNeeded: (hash: string) => boolean;
  /** Milliseconds from the pass that marks content to the first that may delete it. */
  readonly grace: number;
  /** Milliseconds for which an upload that nothing has named is not even marked. */
  readonly uploadTime: number;
  readonly now: number;
  readonly log: Logger;
}

/** One pass over a repository that no other process uses. One at a time. */
export async function sweep(repository: ContentRepository, options: SweepOptions): Promise<Sweep> {
  const { folder, usage } = repository;
  const { now, grace, log } = options;
  const marked: string[] = [];
  const deleted: string[] = [];
  await removeLeftovers(repository);
  for (const hash of await storedIn(folder)) {
    const home = join(folder, hash.slice(0, 2), hash.slice(2));
    // Nothing may be awaited between this look and the start of the removal.
    const markedAt = usage.marks.get(hash);
    if (isKept(hash, usage, options)) {
      usage.marks.delete(hash);
    } else if (markedAt === undefined || now - markedAt < grace) {
      usage.marks.set(hash, markedAt ?? now);
      marked.push(home);
    } else {
      await repository.remove(hash).then(
        () => deleted.push(home),
        (error: unknown) => log.warn(`The unused content in ${home} cannot be deleted: ${messageOf(error)}`),
      );
    }
  }
  return { marked, deleted };
}

function isKept(hash: string, usage: Usage, { isNeeded, now, uploadTime }: SweepOptions): boolean {
  if (usage.isHeld(hash) || isNeeded(hash)) return true;
  if (!usage.uploads.has(hash)) return false;
  const seenAt = usage.uploads.get(hash) ?? now;
  if (now - seenAt < uploadTime) usage.uploads.set(hash, seenAt);
  else usage.uploads.delete(hash);
  return usage.uploads.has(hash);
}

/** Staged files that this process is not writing were left by a crash. */
async function removeLeftovers({ folder, usage }: ContentRepository): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (!entry.isFile() || !STAGED.test(entry.name) || usage.staging.has(entry.name)) continue;
    await rm(join(folder, entry.name), { force: true });
  }
}

/** Only plain files at `<2>/<38>/content`. No link is followed, and an exploded folder is not Reeve's. */
async function storedIn(folder: string): Promise<string[]> {
  const hashes: string[] = [];
  for (const start of await foldersIn(folder, /^[\da-f]{2}$/)) {
    for (const rest of await foldersIn(join(folder, start), /^[\da-f]{38}$/)) {
      const facts = await lstat(join(folder, start, rest, 'content')).catch(() => undefined);
      if (facts?.isFile()) hashes.push(start + rest);
    }
  }
  return hashes.sort();
}

async function foldersIn(folder: string, pattern: RegExp): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  return entries.filter((entry) => entry.isDirectory() && pattern.test(entry.name)).map(({ name }) => name);
}
