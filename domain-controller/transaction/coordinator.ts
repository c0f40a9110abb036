import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import { type LateFailure, RETIRED } from '../../shared/link/commands.ts';
import type { Lease } from '../../shared/locks.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { RolloutAccess } from '../../shared/rollout/rollouts.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { Revision } from '../store/store.ts';
import { inheritedFrom } from './inheritance.ts';
import { Ledger } from './ledger.ts';
import { lockKeys, onNewest, type Plan, type Write } from './planning.ts';
import { type Conclusion, Run, type Surroundings } from './run.ts';
import { Turnstile, type TurnstileOptions } from './turnstile.ts';

export type { Plan, Write } from './planning.ts';

export interface CoordinatorOptions extends TurnstileOptions {
  readonly balancers?: Balancers;
  readonly onCommit: (revision: Revision) => void;
  readonly log: Logger;
}

/** Lets writes on different groups run side by side, and commits them one at a time. */
export class Coordinator {
  readonly #commits = new PQueue({ concurrency: 1 });
  readonly #runs = new Map<string, Run>();
  readonly #turnstile: Turnstile;
  readonly #ledger: Ledger;
  /** The changes of an earlier master, which wait until this one's own host has joined. */
  #dormant?: { readonly host: string; readonly wakings: (() => void)[] };
  #retired = false;

  constructor(private readonly options: CoordinatorOptions) {
    this.#turnstile = new Turnstile(options);
    this.#ledger = new Ledger(this.#turnstile, this.#runs, options);
  }

  /** Whether the controller could end now with no change cut short. A resting one goes on under the next. */
  get isIdle(): boolean {
    return this.#turnstile.isStill && [...this.#runs.values()].every((run) => run.canBeLeft);
  }

  get rollouts(): RolloutAccess {
    return this.#ledger;
  }

  /** What the domain would be after each write that is waiting or being rolled out. */
  get proposedTrees(): Resource[] {
    return [...this.#turnstile.proposedTrees, ...[...this.#runs.values()].map(({ plan }) => plan.draft.tree)];
  }

  retire(): void {
    this.#retired = true;
    this.#turnstile.retire();
    for (const run of this.#runs.values()) run.retire();
  }

  /** Takes up the changes that an earlier master left held. It comes before any host or request. */
  inherit(scope: Omit<Scope, 'caller'>): void {
    const { store, locks, activities, clock, log } = this.options;
    const wakings = inheritedFrom({ store, scope, activities, log }).map(({ plan, ...past }) => {
      const { activity } = plan.write;
      const lease = locks.seize(lockKeys(plan));
      Object.assign(activity, { lockedAt: clock.now(), locks: lease });
      const run = this.#enter(plan, past);
      return (): void => (this.#start(run, lease), activity.end());
    });
    this.#dormant = { host: scope.controller.hostName, wakings };
  }

  /** Rejects where the domain refuses the write outright. A host's refusal is a conclusion. */
  async run(write: Write): Promise<Conclusion> {
    if (this.#retired) throw new OperationError(RETIRED);
    const begin = (plan: Plan, lease: Lease): Run => this.#start(this.#enter(plan), lease);
    const run = await this.#turnstile.pass(write, begin).catch((error: unknown) => {
      this.#ledger.noteUnbegun(write, error);
      throw error;
    });
    return run.answer;
  }

  isRunning(transaction: string): boolean {
    return this.#runs.get(transaction)?.isUndecided ?? false;
  }

  isResting(transaction: string): boolean {
    return this.#runs.get(transaction)?.canBeLeft ?? false;
  }

  report(host: string, { transaction, server, reason }: LateFailure): void {
    this.#runs.get(transaction)?.feed({ type: 'failed', host, server, reason });
  }

  /** A host has joined, or has shut down. Either way a held change must look at its servers again. */
  notice(host: string): void {
    if (this.#retired) return;
    if (!this.#dormant) return this.#runs.forEach((run) => run.notice(host));
    if (host !== this.#dormant.host) return;
    for (const wake of this.#dormant.wakings) wake();
    this.#dormant = undefined;
  }

  #enter(plan: Plan, past?: Pick<Surroundings, 'inherited' | 'standing'>): Run {
    const commit: Surroundings['commit'] = (onSaved) => this.#commits.add(() => this.#commit(plan, onSaved));
    const run = new Run(plan, { ...this.options, ...past, commit });
    this.#runs.set(plan.write.activity.id, run);
    return run;
  }

  #start(run: Run, lease: Lease): Run {
    const { activity } = run.plan.write;
    activity.hold();
    void run.start().then((conclusion) => {
      this.#runs.delete(activity.id);
      this.#ledger.noteEnd(run, conclusion);
      activity.locks = activity.lockedAt = undefined;
      activity.end();
      lease.release();
    });
    return run;
  }

  /** Returns each host's acknowledgement unawaited, so that a slow host holds up no other commit. */
  async #commit(plan: Plan, onSaved: () => void): Promise<Promise<string[]>[]> {
    const { store, hosts, onCommit } = this.options;
    const { activity, headers, authorship } = plan.write;
    const { changes, actions } = plan.draft;
    const transaction = activity.id;
    const saved = await store.commit(transaction, await onNewest(plan, store.current().tree), authorship);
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
