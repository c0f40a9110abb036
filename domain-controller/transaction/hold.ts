import type { Activity } from '../../shared/activities.ts';
import type { Clock } from '../../shared/clock.ts';
import type { CanaryStatus } from '../../shared/rollout/rollouts.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import { Bake } from '../rollout/bake.ts';
import { type GroupRecord, hasFailed } from '../rollout/group.ts';
import type { Store } from '../store/store.ts';
import { heldStateOf, type Standing } from './held-state.ts';
import { Keeper } from './keeper.ts';
import type { Plan } from './planning.ts';
import type { TransactionEvent } from './events.ts';
import type { Transaction } from './transaction.ts';

export interface HoldSurroundings {
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly balancers?: Balancers;
  readonly clock: Clock;
  /** The journal's state of a change that an earlier master began. */
  readonly inherited?: string;
  /** Where that master left it. */
  readonly standing?: Standing;
}

/** All that follows from a rollout's being paused or waiting on its canaries: the journal, bakes, hosts and locks. */
export class Hold {
  readonly keeper: Keeper;
  readonly #activity: Activity;
  readonly #bakes = new Map<GroupRecord, Bake>();
  readonly #rechecks = new Map<string, ((isHeard: boolean) => void)[]>();
  readonly #over = new AbortController();
  readonly #revision: number;
  #marks = '';
  #endPause?: () => void;

  constructor(
    private readonly plan: Plan,
    private readonly transaction: Transaction,
    private readonly feed: (event: TransactionEvent) => void,
    private readonly around: HoldSurroundings,
  ) {
    this.#activity = plan.write.activity;
    const { revision, tree } = around.store.current();
    this.#revision = around.standing?.revision ?? (tree === plan.draft.base ? revision : 0);
    this.keeper = new Keeper(this.#activity.id, around.inherited, { ...around, over: this.#over.signal });
  }

  statusOf(group: GroupRecord): Omit<CanaryStatus, 'phase'> | undefined {
    return this.#bakes.get(group)?.status;
  }

  /** Comes after each step of the transaction. */
  follow(event?: TransactionEvent): void {
    const { rollout } = this.transaction;
    if (!rollout || this.#over.signal.aborted) return;
    if (event?.type === 'rechecked') this.#heard(event.host, event.findings !== undefined);
    this.#followBakes(rollout.holding);
    this.#followPause(rollout.isPaused);
    this.#followJournal();
    if (rollout.isResting === this.#activity.isResting) return;
    this.#activity.isResting = rollout.isResting;
    this.#activity.locks?.setResting(rollout.isResting);
    for (const host of this.around.hosts.names()) this.tell(host);
  }

  /** A host that does not hold the change, or does not know the command, has no need of it. */
  tell(host: string): void {
    const { id: transaction, isResting: resting } = this.#activity;
    this.around.hosts.send(host, { type: 'rest', transaction, resting }).catch(() => undefined);
  }

  /** Leaves the change as the journal has it. */
  end(): void {
    this.#over.abort();
    this.#followBakes([]);
    this.#followPause(false);
  }

  #heard(host: string, isHeard: boolean): void {
    if (isHeard && this.#activity.isResting) this.tell(host);
    for (const resolve of this.#rechecks.get(host) ?? []) resolve(isHeard);
    this.#rechecks.delete(host);
  }

  #recheck(host: string): Promise<boolean> {
    return new Promise((resolve) => {
      this.#rechecks.set(host, [...(this.#rechecks.get(host) ?? []), resolve]);
      this.feed({ type: 'doubted', host });
    });
  }

  #followBakes(holding: readonly GroupRecord[]): void {
    for (const [group, bake] of this.#bakes) {
      if (holding.includes(group) && bake.isCurrent) continue;
      bake.end();
      this.#bakes.delete(group);
    }
    for (const group of holding.filter((it) => !this.#bakes.has(it))) {
      const bake = new Bake(group, {
        ...this.around,
        activity: this.#activity,
        isPaused: () => this.transaction.rollout?.isPaused ?? false,
        recheck: (host) => this.#recheck(host),
        feed: this.feed,
      });
      this.#bakes.set(group, bake);
    }
  }

  #followPause(isPaused: boolean): void {
    if (isPaused === (this.#endPause !== undefined)) return;
    this.#endPause?.();
    this.#endPause = undefined;
    if (!isPaused) return;
    const resumed = new Promise<void>((resolve) => (this.#endPause = resolve));
    void this.#activity.wait('an operator to resume the rollout', resumed);
  }

  /** The hosts know where each server stands, so the servers' moves alone are not worth a record. */
  #followJournal(): void {
    const { rollout, skipped } = this.transaction;
    if (!rollout) return;
    const groups = rollout.isHeld && rollout.groups.map((it) => [it.trial, it.failures, hasFailed(it)]);
    const marks = JSON.stringify(groups && [rollout.isPaused, rollout.isResting, groups]);
    if (marks === this.#marks) return;
    this.#marks = marks;
    const standing = { rollout: rollout.memory, skipped, revision: this.#revision };
    this.keeper.keep(groups ? heldStateOf(this.plan, standing) : undefined);
  }
}
