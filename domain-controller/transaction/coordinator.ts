import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import { type LateFailure, type Proposal, RETIRED } from '../../shared/link/commands.ts';
import { lockFor, Locks } from '../../shared/locks.ts';
import type { Progress } from '../../shared/management/management.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import type { Headers } from '../requests/headers.ts';
import type { Step } from '../requests/steps.ts';
import type { Store } from '../store/store.ts';
import type { Draft } from './draft.ts';
import { lockKeys, onNewest, planner } from './planning.ts';
import { type Conclusion, Run } from './run.ts';

/** A request that changes something. */
export interface Write {
  readonly request: Step;
  /** The steps that belong in the transaction, reads among them. */
  readonly steps: readonly Step[];
  readonly headers: Headers;
  readonly scope: Scope;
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
  readonly newId: () => string;
  readonly log: Logger;
}

/** Lets writes on different groups run side by side, and commits them one at a time. */
export class Coordinator {
  readonly #locks = new Locks();
  readonly #commits = new PQueue({ concurrency: 1 });
  readonly #runs = new Map<string, Run>();
  #unanswered = 0;
  #retired = false;

  constructor(private readonly options: CoordinatorOptions) {}

  get isIdle(): boolean {
    return this.#unanswered === 0 && this.#runs.size === 0;
  }

  retire(): void {
    this.#retired = true;
  }

  /** Rejects where the domain refuses the write outright. A host's refusal is a conclusion. */
  async run(write: Write): Promise<Conclusion> {
    if (this.#retired) throw new OperationError(RETIRED);
    this.#unanswered++;
    return this.#run(write).finally(() => this.#unanswered--);
  }

  async #run(write: Write): Promise<Conclusion> {
    const { store, hosts, newId, log } = this.options;
    const { deadline } = write.headers;
    const patience = deadline === undefined ? undefined : AbortSignal.timeout(deadline);
    const { planned, lease } = await lockFor(
      this.#locks,
      planner(write, store, hosts),
      lockKeys,
      patience,
    ).catch((error: unknown) => {
      if (error !== patience?.reason) throw error;
      throw new OperationError('The blocking-timeout ran out while another change held the same groups.');
    });

    const id = newId();
    const commit = (): Promise<Promise<string[]>[]> => this.#commits.add(() => this.#commit(id, planned));
    const run = new Run(id, planned, { store, hosts, log, commit });
    try {
      if (planned.draft.changes.length > 0) await store.check(planned.draft.tree);
    } catch (error) {
      lease.release();
      throw error;
    }
    this.#runs.set(id, run);
    void run.start().then(() => {
      this.#runs.delete(id);
      lease.release();
    });
    return run.answer;
  }

  isRunning(transaction: string): boolean {
    return this.#runs.get(transaction)?.isUndecided ?? false;
  }

  report(host: string, { transaction, server, reason }: LateFailure): void {
    this.#runs.get(transaction)?.feed({ type: 'failed', host, server, reason });
  }

  /** Returns each host's acknowledgement unawaited, so that a slow host holds up no other commit. */
  async #commit(transaction: string, plan: Plan): Promise<Promise<string[]>[]> {
    const { store, hosts } = this.options;
    const { changes } = plan.draft;
    const { revision } = await store.commit(transaction, await onNewest(plan, store.current().tree));
    const told =
      changes.length > 0 || plan.draft.actions.length > 0 ? hosts.names() : [...plan.hostSteps.keys()];
    return told.map((host) =>
      hosts.send(host, { type: 'commit', transaction, revision, changes }, plan.write.headers.deadline).then(
        () => [],
        (error: unknown) => [`Host ${host} has not confirmed the change. ${messageOf(error)}`],
      ),
    );
  }
}
