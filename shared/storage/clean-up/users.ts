import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, realpath } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { Refusal } from '../../errors.ts';
import { writeAtomically } from '../atomic-file.ts';

const USER = /^\.user-[\w-]+\.json$/;

export interface User {
  readonly uuid: string;
  readonly host: string;
  readonly data: string;
}

/** Leaves a note in the repository that this base folder uses it, and gives the note's name. */
export async function signIn(repository: string, { uuid, host, data }: User): Promise<string> {
  await mkdir(repository, { recursive: true });
  const [place, home] = await Promise.all([realpath(repository), realpath(data)]);
  // A copy of a base folder has the same uuid. It shares the repository only if that lies outside.
  const copy = place.startsWith(home + sep)
    ? ''
    : `-${createHash('sha1').update(home).digest('hex').slice(0, 8)}`;
  const name = `.user-${uuid}${copy}.json`;
  const path = join(repository, name);
  if (!existsSync(path)) await writeAtomically(path, `${JSON.stringify({ format: 1, host, data })}\n`);
  return name;
}

/** No controller knows what another needs, so a repository with two users is left alone. */
export async function refuseShared(repository: string, user: User): Promise<void> {
  // On a full disk the note may not fit, and that is when a clean-up is needed most.
  const own = await signIn(repository, user).catch(() => `.user-${user.uuid}.json`);
  const other = (await readdir(repository)).find((name) => USER.test(name) && name !== own);
  if (other === undefined) return;
  const note = join(repository, other);
  throw new Refusal(
    `${repository} is also used by ${await userIn(note)}. Give each its own, or delete ${note} if that one is gone.`,
  );
}

async function userIn(note: string): Promise<string> {
  try {
    const { host, data } = JSON.parse(await readFile(note, 'utf8')) as User;
    return `host ${host} (${data})`;
  } catch {
    return 'another base folder';
  }
}
