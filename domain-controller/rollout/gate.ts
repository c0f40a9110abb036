import type { Gate } from '../../shared/rollout/plan.ts';
import type { Tally } from '../../shared/topology/balancer.ts';
import { keyOf } from './group.ts';

/** What canaries have answered since they were first looked at, from the balancers' running totals. */
export class GateCount {
  requests = 0;
  errors = 0;
  readonly #last = new Map<string, Tally>();

  constructor(private readonly gate: Gate) {}

  /** The first sight of a counter only sets its mark, since it may hold the old version's answers. */
  add(tallies: readonly Tally[]): void {
    for (const tally of tallies) {
      const key = keyOf(tally) + tally.counter;
      const last = this.#last.get(key) ?? tally;
      this.#last.set(key, tally);
      this.requests += tally.requests - last.requests;
      this.errors += tally.errors - last.errors;
    }
  }

  /** With too few requests it is shut only by more errors than enough requests would allow. */
  get isShut(): boolean {
    const { maxErrorPercentage, minRequests } = this.gate;
    return this.errors * 100 > maxErrorPercentage * Math.max(this.requests, minRequests);
  }

  /** How many more requests it must see before it can open. */
  get lacking(): number {
    return Math.max(0, this.gate.minRequests - this.requests);
  }

  describe(): string {
    const rate = Number(((this.errors * 100) / Math.max(this.requests, 1)).toFixed(1));
    return (
      `failed ${this.errors} of ${this.requests} requests (${rate}%), ` +
      `and the plan allows ${this.gate.maxErrorPercentage}%`
    );
  }
}
