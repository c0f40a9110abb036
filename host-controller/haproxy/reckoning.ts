import { randomUUID } from 'node:crypto';
import type { Counters, Row } from './reports.ts';

/**
 * One server's requests and errors, from successive readings of its counters. Both only rise.
 *
 * A response that streams is both answered and in flight, and one whose client leaves is both answered
 * and given up, for good. Taken from the totals, each would hide a later error. So only what has surely
 * gone wrong between two readings is added, and a server's past has no say in its present.
 */
export class Reckoning {
  /** Another reckoning of the same counters may come to other totals. */
  readonly id = randomUUID();
  requests = 0;
  errors = 0;
  readonly #unanswered = new Floor();
  readonly #unfinished = new Floor();
  #last?: Counters;

  read({ counters, inFlight }: Pick<Row, 'counters' | 'inFlight'>): void {
    const { answered, failed, outstanding } = counters;
    const rise = (key: keyof Counters): number => counters[key] - (this.#last?.[key] ?? 0);
    const [turnedAway, brokenOff] = [rise('turnedAway'), rise('brokenOff')];
    this.#last = counters;
    this.requests = answered + this.#unanswered.raise(turnedAway, outstanding, inFlight);
    const unfinished = this.#unfinished.raise(Math.max(turnedAway, brokenOff), outstanding, inFlight);
    this.errors = Math.min(failed + unfinished, this.requests);
  }
}

/** The least number of failures that explains all readings so far. */
class Floor {
  #count = 0;
  /** By how much `outstanding` is known to fall short of the failures. */
  #hidden = 0;

  raise(certain: number, outstanding: number, inFlight: number): number {
    this.#count = Math.max(this.#count + certain, this.#hidden + outstanding - inFlight);
    this.#hidden = Math.max(this.#hidden, this.#count - outstanding);
    return this.#count;
  }
}
