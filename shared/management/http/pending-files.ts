import { createHash } from 'node:crypto';
import { Refusal } from '../../errors.ts';

type Store = (bytes: AsyncIterable<Uint8Array>) => Promise<unknown>;

/**
 * A form's files, which may arrive ahead of the operation that says whether they are wanted. The repository
 * keeps only content whose source has ended, so each source is held open until the verdict.
 */
export class PendingFiles {
  readonly hashes: string[] = [];
  readonly #additions: Promise<unknown>[] = [];
  #decide: (isKept: boolean) => void = () => undefined;
  readonly #isKept = new Promise<boolean>((resolve) => (this.#decide = resolve));

  constructor(private readonly store: Store) {}

  /** Resolves once the bytes are read. */
  add(bytes: AsyncIterable<Uint8Array>): Promise<void> {
    return new Promise((resolve, reject) => {
      const addition = this.store(this.#heldOpen(bytes, resolve));
      addition.catch(reject);
      this.#additions.push(addition);
    });
  }

  async keep(): Promise<void> {
    this.#decide(true);
    await Promise.all(this.#additions);
  }

  /** Does nothing to files that are kept. */
  async drop(): Promise<void> {
    this.#decide(false);
    await Promise.allSettled(this.#additions);
  }

  async *#heldOpen(bytes: AsyncIterable<Uint8Array>, onRead: () => void): AsyncIterable<Uint8Array> {
    const digest = createHash('sha1');
    for await (const piece of bytes) {
      digest.update(piece);
      yield piece;
    }
    this.hashes.push(digest.digest('hex'));
    onRead();
    if (!(await this.#isKept)) throw new Refusal('The file is not wanted.');
  }
}
