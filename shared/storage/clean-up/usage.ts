/**
 * What this process is doing with each piece of content. A pass decides on a removal and begins it in one
 * step, so a use either comes before and prevents it, or waits for it and finds the content gone.
 */
export class Usage {
  /** The names of the files that are being written. */
  readonly staging = new Set<string>();
  /** When a pass found the content unused. Any use takes the mark away. */
  readonly marks = new Map<string, number>();
  /** Uploads that no model has named yet, and when a pass first saw each. */
  readonly uploads = new Map<string, number | undefined>();

  readonly #holders = new Map<string, number>();
  readonly #removals = new Map<string, Promise<unknown>>();

  isHeld(hash: string): boolean {
    return this.#holders.has(hash);
  }

  uploaded(hash: string): void {
    this.uploads.set(hash, undefined);
  }

  /** Returns the way to let go. */
  async hold(hash: string): Promise<() => void> {
    this.marks.delete(hash);
    this.#count(hash, 1);
    await this.#removals.get(hash);
    return () => this.#count(hash, -1);
  }

  async during<T>(hash: string, work: () => Promise<T>): Promise<T> {
    const release = await this.hold(hash);
    try {
      return await work();
    } finally {
      release();
    }
  }

  removing(hash: string, remove: () => Promise<void>): Promise<void> {
    const removal = remove().finally(() => this.#removals.delete(hash));
    this.#removals.set(hash, Promise.allSettled([removal]));
    this.marks.delete(hash);
    return removal;
  }

  #count(hash: string, change: number): void {
    const holders = (this.#holders.get(hash) ?? 0) + change;
    if (holders > 0) this.#holders.set(hash, holders);
    else this.#holders.delete(hash);
  }
}
