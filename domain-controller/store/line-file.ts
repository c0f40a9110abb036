import { type FileHandle, link, open, readFile, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../../shared/errors.ts';
import { stageFile, syncFolder, writeAtomically } from '../../shared/storage/atomic-file.ts';
import { sweepStaged } from '../../shared/storage/staged-names.ts';

/** Operations may hold passwords. */
const PRIVATE = 0o600;

/** A file that grows by whole lines, and takes back those that it failed to save. One call at a time. */
export class LineFile {
  /** A rotation's new name may not be on disk yet. */
  #isNameUnsynced = false;

  private constructor(
    private readonly path: string,
    private handle: FileHandle,
    /** The end of the last line that was saved. */
    private end: number,
    /** How many bytes may lie beyond it. */
    private excess: number,
  ) {}

  /** Gives the whole lines too. A file that is missing is made, with `firstLine`. */
  static async open(path: string, firstLine: string): Promise<{ file: LineFile; text: string }> {
    await sweepStaged(path);
    const bytes = await readFile(path).catch(async (error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      await writeAtomically(path, firstLine, PRIVATE);
      return Buffer.from(firstLine);
    });
    // A crash may have torn the last line, which was then never acknowledged.
    const end = bytes.lastIndexOf('\n') + 1;
    const file = new LineFile(path, await open(path, 'r+'), end, bytes.length - end);
    return { file, text: bytes.toString('utf8', 0, end) };
  }

  get size(): number {
    return this.end;
  }

  /** Whether lines that failed could still be found by the next start. */
  get isInDoubt(): boolean {
    return this.excess > 0;
  }

  async append(lines: string): Promise<void> {
    await this.takeBack();
    if (this.#isNameUnsynced) await syncFolder(dirname(this.path));
    this.#isNameUnsynced = false;

    const bytes = Buffer.from(lines);
    try {
      while (this.excess < bytes.length) {
        this.excess += await this.#writeAt(this.end + this.excess, bytes.subarray(this.excess));
      }
      await this.handle.datasync();
    } catch (error) {
      await this.takeBack().catch(() => undefined);
      throw error;
    }
    this.end += bytes.length;
    this.excess = 0;
  }

  async takeBack(): Promise<void> {
    if (!this.isInDoubt) return;
    await this.handle.truncate(this.end).catch(async () => {
      // Without its line ends the rest reads as a torn line.
      for (let done = 0; done < this.excess;) {
        done += await this.#writeAt(this.end + done, Buffer.alloc(this.excess - done, ' '));
      }
    });
    await this.handle.datasync();
    this.excess = 0;
  }

  /** Needs no room. A disk writes its first sector whole or not at all, so `text` must lie within that. */
  async overwriteStart(text: string): Promise<void> {
    await this.#writeAt(0, Buffer.from(text));
    await this.handle.datasync();
  }

  /** The file becomes `.1`, and a new one begins with `firstLine`. If it rejects, the old one goes on. */
  async rotate(firstLine: string): Promise<void> {
    const backup = `${this.path}.1`;
    await rm(backup, { force: true });
    const staged = await stageFile(this.path, firstLine, PRIVATE);
    let next: FileHandle | undefined;
    try {
      next = await open(staged.path, 'r+');
      await link(this.path, backup);
      await staged.rename();
    } catch (error) {
      await staged.discard();
      await next?.close();
      throw error;
    }
    const full = this.handle;
    this.handle = next;
    this.end = Buffer.byteLength(firstLine);
    this.#isNameUnsynced = true;
    await full.close().catch(() => undefined);
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  async #writeAt(position: number, bytes: Buffer): Promise<number> {
    return (await this.handle.write(bytes, 0, bytes.length, position)).bytesWritten;
  }
}
