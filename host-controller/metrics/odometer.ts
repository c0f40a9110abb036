/**
 * Adds up counts that come, go and fall, into one that only grows. Prometheus takes any fall for a start
 * from 0, and would count all that is left a second time.
 */
export class Odometer {
  #total = 0;
  #last: ReadonlyMap<unknown, number> = new Map();

  /** `onFall` says whether a count that has fallen has started again, or has only lost a part. */
  constructor(private readonly onFall: 'restarted' | 'shrunk') {}

  read(counts: ReadonlyMap<unknown, number>): number {
    for (const [key, count] of counts) {
      const last = this.#last.get(key) ?? 0;
      if (count >= last) this.#total += count - last;
      else if (this.onFall === 'restarted') this.#total += count;
    }
    this.#last = counts;
    return this.#total;
  }
}
