import { createHash, randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { chmod, lstat, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { Refusal } from '../errors.ts';
import { isDiskFull } from '../storage/disk-full.ts';
import { overwrite } from '../storage/overwrite.ts';

const NAME = /^reeve-[0-9a-f]{16}\.challenge$/;
const CONTENT = /^reeve-challenge 1 ([0-9a-f]{64})\n$/;
const LONGEST = 128;

/**
 * A key that only the controller's own user, and root, can read. It lasts as long as its port is open,
 * so that a login writes nothing and an operator still gets in when the disk is full.
 */
export class ChallengeFile {
  readonly path: string;
  readonly key = randomBytes(32).toString('hex');
  private pending?: Promise<void>;
  private removed = false;

  /** The name follows from the endpoint, so a restart replaces the file that a crash left. */
  constructor(folder: string, endpoint: string) {
    const id = createHash('sha256').update(endpoint).digest('hex').slice(0, 16);
    this.path = resolve(folder, `reeve-${id}.challenge`);
  }

  /** Writes the file unless it is in place. Someone may have cleaned its folder out. Logins share one look. */
  ensure(): Promise<void> {
    const look = async (): Promise<void> => {
      const present = await readChallengeFile(this.path).catch(() => undefined);
      if (present !== this.key && !this.removed) await this.write();
    };
    return (this.pending ??= look().finally(() => (this.pending = undefined)));
  }

  async remove(): Promise<void> {
    this.removed = true;
    await this.pending?.catch(() => undefined);
    // One that stays behind opens nothing: its key dies with this object.
    await this.setAside();
  }

  /** Its room is kept for the next start, which may find the disk full. */
  private setAside(): Promise<void> {
    return rename(this.path, `${this.path}.spare`).catch(() => undefined);
  }

  private async write(): Promise<void> {
    const [folder, staged, spare] = [dirname(this.path), `${this.path}.staged`, `${this.path}.spare`];
    const text = `reeve-challenge 1 ${this.key}\n`;
    await mkdir(folder, { recursive: true });
    await chmod(folder, 0o700);
    await rm(staged, { force: true });
    try {
      await writeFile(staged, text, { mode: 0o600, flag: 'wx' });
      await rename(staged, this.path);
      await rm(spare, { force: true });
    } catch (error) {
      await rm(staged, { force: true });
      if (!isDiskFull(error)) throw error;
      await this.setAside();
      if (!(await isPrivate(spare))) throw error;
      await overwrite(spare, text);
      await rename(spare, this.path);
    }
  }
}

async function isPrivate(path: string): Promise<boolean> {
  const found = await lstat(path).catch(() => undefined);
  return found !== undefined && found.isFile() && found.uid === process.geteuid?.() && !(found.mode & 0o077);
}

/** The path comes from a controller that has proved nothing yet, so nothing but a challenge file is read. */
export async function readChallengeFile(path: string): Promise<string> {
  const notOne = new Refusal('it is not a challenge file');
  if (!isAbsolute(path) || !NAME.test(basename(path))) throw notOne;
  // Without O_NONBLOCK, opening a named pipe would wait for ever.
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const found = await file.stat();
    if (!found.isFile() || found.size > LONGEST) throw notOne;
    // Another user who holds the port could otherwise offer a file of their own.
    if (found.mode & 0o077) throw new Refusal('it is open to other users');
    const key = CONTENT.exec(await file.readFile('latin1'))?.[1];
    if (!key) throw notOne;
    return key;
  } finally {
    await file.close();
  }
}
