import PQueue from 'p-queue';
import type { Logger } from 'pino';
import type { Activities, Activity } from '../../shared/activities.ts';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import { type LateFailure, type Proposal, RETIRED } from '../../shared/link/commands.ts';
import { type Lease, lockFor, type Locks } from '../../shared/locks.ts';
import type { Progress } from '../../shared/management/management.ts';
import { formatAddress } from '../../shared/model/address.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { CatchUp } from '../hosts/catch-up.ts';
import { DEFAULT_DEADLINE, type HostRegistry } from '../hosts/registry.ts';
import type { Headers } from '../requests/headers.ts';
import type { Step } from '../requests/steps.ts';
import type { Revision, Store } from '../store/store.ts';
import type { Draft } from './draft.ts';
import { lockKeys, onNewest, planner } from './planning.ts';
import { checkProtocols } from './protocols.ts';
import { type Conclusion, Run } from './run.ts';

/** A request that changes something. */
export interface Write {
  readonly request: Step;
  /** The steps that belong in the transaction, reads among them. */
  readonly steps: readonly Step[];
  readonly headers: Headers;
  readonly scope: Scope;
  readonly activity: Activity;
  readonly onProgress?: (progress: Progress) => void;
}

/** A write with the hosts' shares worked out. */
export interface Plan {
  readonly write: Write;
  readonly draft: Draft;
  readonly hostSteps: ReadonlyMap<string, readonly Step[]>;
  /** Every group that the write may affect, through the domain or through a host. */
  readonly groups: ReadonlySet<string>;
  proposalFor(host: string): Proposal;
}

export interface CoordinatorOptions {
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly locks: Locks;
  readonly catchUp: CatchUp;
  readonly activities: Activities;
  readonly onCommit: (revision: Revision) => void;
  readonly clock: Clock;
  readonly log: Logger;
}

/** Lets writes on different groups run side by side, and commits them one at a time. */
export class Coordinator {
  readonly #commits = new PQueue({ concurrency: 1 });
  readonly #runs = new Map<string, Run>();
  readonly #drafts = new Map<Write, Draft>();
  #unanswered = 0;
  #retired = false;

  constructor(private readonly options: CoordinatorOptions) {}

  get isIdle(): boolean {
    return this.#unanswered === 0 && this.#runs.size === 0;
  }

  /** What the domain would be after each write that is waiting or being rolled out. */
  get proposedTrees(): Resource[] {
    const running = [...this.#runs.values()].map(({ plan }) => plan.draft);
    return [...this.#drafts.values(), ...running].map(({ tree }) => tree);
  }

  retire(): void {
    this.#retired = true;
  }

  /** Rejects where the domain refuses the write outright. A host's refusal is a conclusion. */
  async run(write: Write): Promise<Conclusion> {
    if (this.#retired) throw new OperationError(RETIRED);
    this.#unanswered++;
    try {
      const { planned, lease } = await this.#takeTurn(write);
      return await this.#begin(planned, lease);
    } finally {
      this.#unanswered--;
      this.#drafts.delete(write);
    }
  }

  isRunning(transaction: string): boolean {
    return this.#runs.get(transaction)?.isUndecided ?? false;
  }

  report(host: string, { transaction, server, reason }: LateFailure): void {
    this.#runs.get(transaction)?.feed({ type: 'failed', host, server, reason });
  }

  /** Resolves once the write has its locks, and nothing else moves in its groups. */
  async #takeTurn(write: Write): Promise<{ planned: Plan; lease: Lease }> {
    const { store, hosts, locks, catchUp, clock } = this.options;
    const { activity, headers } = write;
    const patience = new AbortController();
    const giveUp = (): void => patience.abort(activity.signal.reason);
    activity.signal.throwIfAborted();
    activity.signal.addEventListener('abort', giveUp);
    const callOff = clock.after(headers.deadline ?? DEFAULT_DEADLINE, () => {
      const awaited = activity.waits.map(({ what }) => what).join(', and for ');
      patience.abort(
        new OperationError(`The blocking-timeout ran out in the wait for ${awaited}. Nothing was changed.`),
      );
    });

    let keys: string[] = [];
    const keysOf = (plan: Plan): string[] => (this.#drafts.set(write, plan.draft), (keys = lockKeys(plan)));
    try {
      const plan = planner(write, store, hosts, patience.signal);
      keysOf(await plan());
      activity.status = 'awaiting-other-operation';
      const locking = lockFor(locks, plan, keysOf, patience.signal);
      const turn = await activity.wait(() => this.#holdersOf(keys), locking);
      Object.assign(activity, { status: 'executing', lockedAt: clock.now(), locks: turn.lease });
      try {
        const { planned } = turn;
        checkProtocols(planned, hosts.roster);
        await catchUp.untilStill(planned.groups, activity, patience.signal);
        if (planned.draft.changes.length > 0) await store.check(planned.draft.tree);
        activity.signal.throwIfAborted();
        return turn;
      } catch (error) {
        turn.lease.release();
        throw error;
      }
    } finally {
      callOff();
      activity.signal.removeEventListener('abort', giveUp);
    }
  }

  #holdersOf(keys: readonly string[]): string {
    const holders = this.options.activities
      .list()
      .filter(({ locks }) => keys.some((key) => locks?.covers([key])))
      .map(
        ({ id, subject }) =>
          `${formatAddress(subject.address)}:${subject.name} by ${subject.caller.user} (${id})`,
      );
    return holders.length > 0
      ? `another change that holds the same groups: ${holders.join(', ')}`
      : 'its plan';
  }

  #begin(plan: Plan, lease: Lease): Promise<Conclusion> {
    const { store, hosts, log } = this.options;
    const { activity } = plan.write;
    const commit = (onSaved: () => void): Promise<Promise<string[]>[]> =>
      this.#commits.add(() => this.#commit(plan, onSaved));
    const run = new Run(plan, { store, hosts, log, commit });
    this.#runs.set(activity.id, run);
    activity.hold();
    void run.start().then(() => {
      this.#runs.delete(activity.id);
      activity.locks = activity.lockedAt = undefined;
      activity.end();
      lease.release();
    });
    return run.answer;
  }

  /** Returns each host's acknowledgement unawaited, so that a slow host holds up no other commit. */
  async #commit(plan: Plan, onSaved: () => void): Promise<Promise<string[]>[]> {
    const { store, hosts, onCommit } = this.options;
    const { activity, headers } = plan.write;
    const { changes, actions } = plan.draft;
    const transaction = activity.id;
    const saved = await store.commit(transaction, await onNewest(plan, store.current().tree));
    // In one tick, so that each host hears the verdict either here or in its welcome.
    onSaved();
    onCommit(saved);
    const told = changes.length > 0 || actions.length > 0 ? hosts.names() : [...plan.hostSteps.keys()];
    return told.map((host) => {
      const command = { type: 'commit', transaction, revision: saved.revision, changes } as const;
      const reply = hosts.send(host, command, { deadline: headers.deadline });
      return activity.wait(`host ${host} to confirm the change`, reply, host).then(
        () => [],
        (error: unknown) => [`Host ${host} has not confirmed the change. ${messageOf(error)}`],
      );
    });
  }
}
