import type { StateFile, StateFormat } from '../state-file.ts';

interface Entry {
  /** The first that named exactly this content. */
  readonly revision: number;
  readonly hashes: readonly string[];
}

export interface SavedRevisions {
  /** Oldest first. */
  readonly revisions: readonly Entry[];
}

export const RECENT_FORMAT: StateFormat<SavedRevisions> = {
  format: 1,
  isWhole: ({ revisions }) => revisions.every(({ hashes }) => hashes.every((it) => typeof it === 'string')),
};

/** The content of the newest revisions. Only those that change it count, so other writes push nothing out. */
export class RecentRevisions {
  #entries: readonly Entry[];
  #isSaved = true;

  /** `earlier` is how many are kept beside the newest. */
  constructor(
    private readonly file: StateFile<SavedRevisions>,
    private readonly earlier: number,
  ) {
    this.#entries = (file.saved?.revisions ?? []).slice(-earlier - 1);
  }

  names(hash: string): boolean {
    return this.#entries.some(({ hashes }) => hashes.includes(hash));
  }

  /** If the file cannot be written, the revision still counts, and the next call tries again. */
  async record(revision: number, named: ReadonlySet<string>): Promise<void> {
    const last = this.#entries.at(-1)?.hashes ?? [];
    if (last.length !== named.size || !last.every((hash) => named.has(hash))) {
      this.#entries = [...this.#entries, { revision, hashes: [...named] }].slice(-this.earlier - 1);
      this.#isSaved = false;
    }
    if (this.#isSaved) return;
    const entries = this.#entries;
    await this.file.write(() => ({ revisions: this.#entries }));
    this.#isSaved = entries === this.#entries;
  }
}
