import type { Activities } from '../../shared/activities.ts';
import type { Clock } from '../../shared/clock.ts';
import { RETIRED } from '../../shared/link/commands.ts';
import { type Lease, lockFor, type Locks } from '../../shared/locks.ts';
import { formatAddress } from '../../shared/model/address.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { CatchUp } from '../hosts/catch-up.ts';
import { DEFAULT_DEADLINE, type HostRegistry } from '../hosts/registry.ts';
import type { Store } from '../store/store.ts';
import { lockKeys, type Plan, planner, type Write } from './planning.ts';
import { checkProtocols } from './protocols.ts';

export interface TurnstileOptions {
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly locks: Locks;
  readonly catchUp: CatchUp;
  readonly activities: Activities;
  readonly clock: Clock;
}

interface Waiter {
  readonly patience: AbortController;
  plan?: Plan;
}

/** The writes that wait for their groups. */
export class Turnstile {
  /** Those that have had to wait for another. */
  readonly delayed = new WeakSet<Write>();
  readonly #waiters = new Map<Write, Waiter>();

  constructor(private readonly options: TurnstileOptions) {}

  get writes(): Write[] {
    return [...this.#waiters.keys()];
  }

  get proposedTrees(): Resource[] {
    return [...this.#waiters.values()].flatMap(({ plan }) => plan?.draft.tree ?? []);
  }

  /** Whatever waits does so behind a rollout that rests. */
  get isStill(): boolean {
    return [...this.#waiters.values()].every((waiter) => this.#isStuck(waiter));
  }

  /** Refuses the writes whose turn would never come. */
  retire(): void {
    for (const waiter of this.#waiters.values()) {
      if (this.#isStuck(waiter)) waiter.patience.abort(new OperationError(RETIRED));
    }
  }

  /** Hands the write on once it has its locks, and nothing else moves in its groups. */
  async pass<T>(write: Write, onTurn: (plan: Plan, lease: Lease) => T): Promise<T> {
    const { activity, headers } = write;
    const waiter = { patience: new AbortController() };
    const giveUp = (): void => waiter.patience.abort(activity.signal.reason);
    activity.signal.throwIfAborted();
    activity.signal.addEventListener('abort', giveUp);
    const callOff = this.options.clock.after(headers.deadline ?? DEFAULT_DEADLINE, () => {
      const awaited = activity.waits.map(({ what }) => what).join(', and for ');
      waiter.patience.abort(
        new OperationError(`The blocking-timeout ran out in the wait for ${awaited}. Nothing was changed.`),
      );
    });
    this.#waiters.set(write, waiter);
    try {
      const { planned, lease } = await this.#takeTurn(write, waiter);
      return onTurn(planned, lease);
    } finally {
      this.#waiters.delete(write);
      callOff();
      activity.signal.removeEventListener('abort', giveUp);
    }
  }

  async #takeTurn(write: Write, waiter: Waiter): Promise<{ planned: Plan; lease: Lease }> {
    const { store, hosts, locks, catchUp, activities, clock } = this.options;
    const { activity } = write;
    const { signal } = waiter.patience;
    const keysOf = (plan: Plan): string[] => lockKeys((waiter.plan = plan));
    const plan = planner(write, store, hosts, signal);
    const first = await plan();
    if (keysOf(first).some((key) => locks.isHeld(key))) this.delayed.add(write);
    activity.status = 'awaiting-other-operation';
    const awaited = (): string => {
      const holders = holdersOf(activities, lockKeys(waiter.plan ?? first)).join(', ');
      return holders ? `another change that holds the same groups: ${holders}` : 'its plan';
    };
    const turn = await activity.wait(awaited, lockFor(locks, plan, keysOf, signal));
    Object.assign(activity, { status: 'executing', lockedAt: clock.now(), locks: turn.lease });
    try {
      const { planned } = turn;
      checkProtocols(planned, hosts.roster);
      // An admin-only master runs no server, and would wait in vain for slaves that it refuses.
      if (!write.scope.controller.adminOnly) await catchUp.untilStill(planned.groups, activity, signal);
      if (planned.draft.changes.length > 0) await store.check(planned.draft.tree);
      activity.signal.throwIfAborted();
      return turn;
    } catch (error) {
      turn.lease.release();
      throw error;
    }
  }

  #isStuck({ plan }: Waiter): boolean {
    return plan !== undefined && this.options.locks.isBehindRest(lockKeys(plan));
  }
}

/** Whom a change with these locks would wait for. */
export function holdersOf(activities: Activities, keys: readonly string[]): string[] {
  return activities
    .list()
    .filter(({ locks }) => keys.some((key) => locks?.covers([key])))
    .map(({ id, subject, isResting, waits }) => {
      const reason = isResting && waits[0] ? `, which waits for ${waits[0].what}` : '';
      return `${formatAddress(subject.address)}:${subject.name} by ${subject.caller.user} (${id})${reason}`;
    });
}
