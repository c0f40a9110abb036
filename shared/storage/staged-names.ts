// A file that is being written is called `.<target>.<run><random>.staged`. The run tells this process's
// files from those that a crash left behind.
import { randomBytes } from 'node:crypto';
import { readdir, realpath, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

const RUN = randomBytes(4).toString('hex');
const STAGED = /^\.(.*)\.([\da-f]+)\.staged$/s;

export function stagedPathOf(target: string): string {
  return join(dirname(target), `.${basename(target)}.${RUN}${randomBytes(4).toString('hex')}.staged`);
}

/** The file that a staged one was made to replace. */
export function targetOf(staged: string): string {
  return join(dirname(staged), basename(staged).replace(STAGED, '$1'));
}

/** Removes what other processes staged for a file. Those of its neighbours may be in use. Never rejects. */
export async function sweepStaged(path: string): Promise<void> {
  const target = await realpath(path).catch(() => path);
  for (const name of await readdir(dirname(target)).catch(() => [])) {
    const [, owner, mark] = STAGED.exec(name) ?? [];
    if (owner !== basename(target) || mark?.startsWith(RUN)) continue;
    await rm(join(dirname(target), name), { force: true }).catch(() => undefined);
  }
}
