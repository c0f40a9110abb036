import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, rm, rmdir, stat, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import type { ContentAccess, Sweep } from '../model/scope.ts';
import { moveIntoPlace, syncFolder } from './atomic-file.ts';
import { Usage } from './clean-up/usage.ts';

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const HASH = /^[0-9a-f]{40}$/;
const READ_SIZE = 64 * 1024;

/**
 * Deployment content by SHA-1, in WildFly's layout: `<2 digits>/<38 digits>/content`. Where the folder is
 * `BASE/data/content`, what AS 7.0 left in `BASE/content` is read too, and never written.
 */
export class ContentRepository implements ContentAccess {
  readonly usage = new Usage();
  /** Set while a controller runs that knows what is needed. */
  cleanUp?: () => Promise<Sweep>;

  private readonly olderFolder: string | undefined;
  /** By hash: the file as it was when it last matched. */
  private readonly verified = new Map<string, string>();

  constructor(readonly folder: string) {
    this.olderFolder = folder.endsWith('/data/content') ? join(folder, '../../content') : undefined;
  }

  /** Where the content is, or else where it would be stored. */
  path(hash: string): string {
    const own = pathIn(this.folder, hash);
    const older = this.olderFolder && pathIn(this.olderFolder, hash);
    const path = older && !existsSync(own) && existsSync(older) ? older : own;
    // Only a folder has an entry `.` in it.
    if (!existsSync(`${path}/.`)) return path;
    throw new Refusal(
      `The content ${path} is a folder that WildFly has exploded, and Reeve manages only archives. ` +
        'Deploy that folder with --force, which packs it.',
    );
  }

  /** Content that is asked for is about to be used, so its grace period starts again. */
  async has(hash: string): Promise<boolean> {
    if (!HASH.test(hash)) return false;
    try {
      await this.usage.during(hash, () => stat(this.path(hash)));
      return true;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
  }

  /** Reads the file only if it has changed since this process last wrote or checked it. */
  async isDamaged(hash: string): Promise<boolean> {
    const signature = await signatureOf(this.path(hash));
    if (signature === undefined || signature === this.verified.get(hash)) return false;
    const sha1 = createHash('sha1');
    for await (const piece of this.read(hash)) sha1.update(piece);
    if (sha1.digest('hex') !== hash) return true;
    this.verified.set(hash, signature);
    return false;
  }

  /** Stores content and gives its hash. It appears whole or not at all. Without a hash it is an upload. */
  async add(bytes: Bytes, expectedHash?: string): Promise<string> {
    const staged = join(this.folder, `.${randomBytes(8).toString('hex')}.staged`);
    this.usage.staging.add(basename(staged));
    try {
      await mkdir(this.folder, { recursive: true });
      const hash = await writeHashed(staged, bytes);
      if (expectedHash !== undefined && hash !== expectedHash) {
        throw new Refusal(`Content ${expectedHash} is damaged: its SHA-1 is ${hash}. Upload it again.`);
      }
      if (expectedHash === undefined) this.usage.uploaded(hash);
      await this.usage.during(hash, () => this.place(staged, hash));
      return hash;
    } catch (error) {
      await rm(staged, { force: true }).catch(() => undefined);
      if (!this.isOwnFault(error)) throw error;
      throw new Refusal(`Cannot store content in ${this.folder}: ${messageOf(error)}`, { cause: error });
    } finally {
      this.usage.staging.delete(basename(staged));
    }
  }

  async *read(hash: string): AsyncIterable<Uint8Array> {
    const release = await this.usage.hold(hash);
    try {
      const file = await open(this.path(hash)).catch((error: unknown) => {
        throw codeOf(error) === 'ENOENT'
          ? new Refusal(`There is no content ${hash} in ${this.folder}.`)
          : error;
      });
      try {
        yield* file.createReadStream({ highWaterMark: READ_SIZE, autoClose: false });
      } finally {
        await file.close();
      }
    } finally {
      release();
    }
  }

  /** The folder of the first two digits stays: other content may be on its way into it. */
  remove(hash: string): Promise<void> {
    const path = pathIn(this.folder, hash);
    this.verified.delete(hash);
    return this.usage.removing(hash, async () => {
      await unlink(path);
      await rmdir(dirname(path)).catch(() => undefined);
    });
  }

  /** Content that is already there is replaced, which mends a damaged copy. */
  private async place(staged: string, hash: string): Promise<void> {
    const path = pathIn(this.folder, hash);
    const home = dirname(path);
    await mkdir(home, { recursive: true });
    try {
      await moveIntoPlace(staged, path);
    } catch (error) {
      await rmdir(home).catch(() => undefined);
      throw error;
    }
    // The two folders above may be new too, and their names must outlive a power cut as well.
    await Promise.all([dirname(home), this.folder].map(syncFolder));
    this.verified.set(hash, (await signatureOf(path)) ?? '');
  }

  /** Tells a fault of this disk from one of the source, which passes unchanged. */
  private isOwnFault(error: unknown): boolean {
    if (['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS'].includes(codeOf(error) ?? '')) return true;
    return error instanceof Error && 'path' in error && String(error.path).startsWith(this.folder);
  }
}

function pathIn(folder: string, hash: string): string {
  if (HASH.test(hash)) return join(folder, hash.slice(0, 2), hash.slice(2), 'content');
  throw new Refusal(`${JSON.stringify(hash.slice(0, 80))} is not a content hash: a SHA-1 has 40 hex digits.`);
}

async function writeHashed(path: string, bytes: Bytes): Promise<string> {
  const sha1 = createHash('sha1');
  const file = await open(path, 'wx');
  try {
    for await (const piece of bytes) {
      sha1.update(piece);
      // Unlike `write`, this goes on after a short write.
      await file.appendFile(piece);
    }
    await file.sync();
  } finally {
    await file.close();
  }
  return sha1.digest('hex');
}

async function signatureOf(path: string): Promise<string | undefined> {
  const facts = await stat(path).catch(() => undefined);
  return facts && `${facts.ino} ${facts.size} ${facts.mtimeMs}`;
}
