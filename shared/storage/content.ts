import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import type { ContentAccess } from '../model/scope.ts';
import { moveIntoPlace } from './atomic-file.ts';

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const HASH = /^[0-9a-f]{40}$/;
const READ_SIZE = 64 * 1024;

/**
 * Deployment content by SHA-1, in WildFly's layout: `<2 digits>/<38 digits>/content`. Where the folder is
 * `BASE/data/content`, what AS 7.0 left in `BASE/content` is read too, and never written.
 */
export class ContentRepository implements ContentAccess {
  private readonly olderFolder: string | undefined;

  constructor(private readonly folder: string) {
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

  async has(hash: string): Promise<boolean> {
    if (!HASH.test(hash)) return false;
    try {
      await stat(this.path(hash));
      return true;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return false;
      throw error;
    }
  }

  /** Stores content and gives its hash. It appears whole or not at all. */
  async add(bytes: Bytes, expectedHash?: string): Promise<string> {
    const staged = join(this.folder, `.${randomBytes(8).toString('hex')}.staged`);
    try {
      await mkdir(this.folder, { recursive: true });
      const hash = await writeHashed(staged, bytes);
      if (expectedHash !== undefined && hash !== expectedHash) {
        throw new Refusal(`Content ${expectedHash} is damaged: its SHA-1 is ${hash}. Upload it again.`);
      }
      await this.place(staged, hash);
      return hash;
    } catch (error) {
      await rm(staged, { force: true }).catch(() => undefined);
      if (!this.isOwnFault(error)) throw error;
      throw new Refusal(`Cannot store content in ${this.folder}: ${messageOf(error)}`, { cause: error });
    }
  }

  async *read(hash: string): AsyncIterable<Uint8Array> {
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

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path);
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
