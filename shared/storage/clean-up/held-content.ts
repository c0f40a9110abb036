interface Batch {
  readonly hashes: ReadonlySet<string>;
  readonly transactions: readonly string[];
}

/** Content that a host has provided for changes that it still holds, and that no server may run yet. */
export class HeldContent {
  #batches: readonly Batch[] = [];

  /** `provided` fills as the host works, and does not say for which change. */
  constructor(private readonly provided: Set<string>) {}

  /** What has been provided since the last call stays until all of these changes have had their verdicts. */
  update(held: readonly string[]): void {
    const newest = { hashes: new Set(this.provided), transactions: held };
    this.provided.clear();
    this.#batches = [...this.#batches, newest].filter(
      ({ hashes, transactions }) => hashes.size > 0 && transactions.some((id) => held.includes(id)),
    );
  }

  has(hash: string): boolean {
    return this.provided.has(hash) || this.#batches.some(({ hashes }) => hashes.has(hash));
  }
}
