import type { Activity } from '../../shared/activities.ts';
import { type Clock, pause } from '../../shared/clock.ts';
import type { CanaryStatus } from '../../shared/rollout/rollouts.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { RolloutEvent } from './events.ts';
import { GateCount } from './gate.ts';
import { canariesOf, type GroupRecord, keyOf, type ServerRecord } from './group.ts';

const INTERVAL = 1000;

export interface BakeSurroundings {
  readonly activity: Activity;
  readonly balancers?: Balancers;
  readonly clock: Clock;
  readonly isPaused: () => boolean;
  /** Asks a host again how its servers stand, and says whether it has answered. */
  readonly recheck: (host: string) => Promise<boolean>;
  readonly feed: (event: RolloutEvent) => void;
}

/** Watches one set of canaries until they are promoted, rejected or replaced. */
export class Bake {
  readonly #canaries: readonly ServerRecord[];
  readonly #over = new AbortController();
  readonly #bakedAt?: number;
  readonly #count?: GateCount;

  constructor(
    private readonly group: GroupRecord,
    private readonly around: BakeSurroundings,
  ) {
    const { bakeTime, gate } = group.plan.canary ?? {};
    this.#canaries = canariesOf(group);
    if (bakeTime !== undefined && this.#canaries.length > 0) this.#bakedAt = around.clock.now() + bakeTime;
    this.#count = gate && new GateCount(gate);
    const over = new Promise((resolve) => this.#over.signal.addEventListener('abort', resolve));
    void around.activity.wait(() => this.#awaited(), over);
    if (this.#count ?? this.#bakedAt !== undefined) void this.#watch();
  }

  get status(): Omit<CanaryStatus, 'phase'> {
    return { bakedAt: this.#bakedAt, requests: this.#count?.requests, errors: this.#count?.errors };
  }

  /** Whether the group still has the canaries that it was begun for. */
  get isCurrent(): boolean {
    return canariesOf(this.group).map(keyOf).join() === this.#canaries.map(keyOf).join();
  }

  end(): void {
    this.#over.abort();
  }

  async #watch(): Promise<void> {
    const { clock, feed } = this.around;
    const { signal } = this.#over;
    const group = this.group.plan.name;
    // It is begun in the middle of its rollout's step, which must end before it is fed again.
    await Promise.resolve();
    while (!signal.aborted) {
      await this.#sample();
      const isPassed = !this.#count?.isShut && (await this.#isPassed());
      if (signal.aborted) return;
      if (isPassed) return feed({ type: 'promoted', group });
      if (this.#count?.isShut) {
        const reason = `${this.#subject('The')} ${this.#count.describe()}.`;
        return feed({ type: 'rejected', group, reason });
      }
      const left = this.#left > 0 ? this.#left : INTERVAL;
      await pause(clock, this.#count ? Math.min(left, INTERVAL) : left, signal);
    }
  }

  async #sample(): Promise<void> {
    if (!this.#count) return;
    const keys = new Set(this.#canaries.map(keyOf));
    const tallies = (await this.around.balancers?.tallies(this.group.plan.name)) ?? [];
    this.#count.add(tallies.filter((tally) => keys.has(keyOf(tally))));
  }

  /** No news is not good news: a canary may have been stopped, or be on a host that is cut off. */
  async #isPassed(): Promise<boolean> {
    const { isPaused, recheck } = this.around;
    if (this.#over.signal.aborted || this.#left > 0 || this.#count?.lacking || isPaused()) return false;
    const hosts = new Set(this.#canaries.map(({ host }) => host));
    return (await Promise.all([...hosts].map(recheck))).every(Boolean) && !isPaused();
  }

  get #left(): number {
    return (this.#bakedAt ?? Infinity) - this.around.clock.now();
  }

  #awaited(): string {
    const canaries = this.#subject('the');
    const lacking = this.#count?.lacking ?? 0;
    if (this.#bakedAt === undefined) return `an operator to promote ${canaries}`;
    if (this.#left > 0) return `${canaries} to bake for ${Math.ceil(this.#left / 1000)} s more`;
    if (lacking > 0) return `${lacking} more requests to ${canaries}`;
    return this.around.isPaused()
      ? `an operator to promote ${canaries}`
      : `word from the hosts of ${canaries}`;
  }

  #subject(article: string): string {
    return `${article} ${this.#canaries.length > 1 ? 'canaries' : 'canary'} of group ${this.group.plan.name}`;
  }
}
