import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { type LateFailure, type Proposal, RETIRED } from '../../shared/link/commands.ts';
import { lockFor, Locks } from '../../shared/locks.ts';
import type { Progress } from '../../shared/management/management.ts';
import { hostOf } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { sameValue } from '../../shared/values/value.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import type { Headers } from '../requests/headers.ts';
import type { Step } from '../requests/steps.ts';
import type { Store } from '../store/store.ts';
import { type Draft, draft } from './draft.ts';
import { groupsReached } from './reach.ts';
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
    const { planned, lease } = await lockFor(this.#locks, this.#planner(write), lockKeys, patience).catch(
      (error: unknown) => {
        if (error !== patience?.reason) throw error;
        throw new OperationError('The blocking-timeout ran out while another change held the same groups.');
      },
    );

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

  /** Plans a write, and does so again only if the domain has moved on. */
  #planner(write: Write): () => Promise<Plan> {
    let last: Plan | undefined;
    return async () => {
      const { tree } = this.options.store.current();
      if (last?.draft.base !== tree) last = await this.#plan(write, tree);
      return last;
    };
  }

  async #plan(write: Write, base: Resource): Promise<Plan> {
    const hostSteps = new Map<string, Step[]>();
    for (const step of write.steps) {
      const host = hostOf(step.operation.address);
      if (host !== undefined && host !== '*') hostSteps.set(host, [...(hostSteps.get(host) ?? []), step]);
    }
    const drafted = await draft(base, domainSteps(write), write.scope);
    const proposalFor = (host: string): Proposal => ({
      caller: write.scope.caller,
      changes: drafted.changes,
      actions: drafted.actions,
      steps: (hostSteps.get(host) ?? []).map(({ operation }) => operation),
      mayRestart: write.headers.mayRestart,
    });

    // A host that refuses the preview refuses again when it is asked to prepare, and that is reported.
    const previews = await Promise.all(
      [...hostSteps.keys()].map((host) =>
        this.options.hosts
          .send(host, { type: 'preview', proposal: proposalFor(host) }, write.headers.deadline)
          .then(
            ({ groups }) => groups ?? [],
            () => [],
          ),
      ),
    );
    return {
      write,
      draft: drafted,
      hostSteps,
      proposalFor,
      groups: new Set([...drafted.groups, ...previews.flat()]),
    };
  }

  /** Returns each host's acknowledgement unawaited, so that a slow host holds up no other commit. */
  async #commit(transaction: string, plan: Plan): Promise<Promise<string[]>[]> {
    const { store, hosts } = this.options;
    const { changes } = plan.draft;
    const { revision } = await store.commit(transaction, await this.#onNewest(plan));
    const told =
      changes.length > 0 || plan.draft.actions.length > 0 ? hosts.names() : [...plan.hostSteps.keys()];
    return told.map((host) =>
      hosts.send(host, { type: 'commit', transaction, revision, changes }, plan.write.headers.deadline).then(
        () => [],
        (error: unknown) => [`Host ${host} has not confirmed the change. ${messageOf(error)}`],
      ),
    );
  }

  /** The write's tree, made from the newest one. Throws unless it means just what was rolled out. */
  async #onNewest(plan: Plan): Promise<Resource> {
    const { tree: newest } = this.options.store.current();
    const { base, tree, changes } = plan.draft;
    if (newest === base) return tree;

    const refuse = (why: string): OperationError =>
      new OperationError(`Another change was committed while this one was rolled out, and ${why} Try again.`);
    const again = await draft(newest, domainSteps(plan.write), plan.write.scope).catch((error: unknown) => {
      throw error instanceof Refusal ? refuse(`this one no longer applies: ${error.message}`) : error;
    });
    const asValue = (list: typeof changes): Parameters<typeof sameValue>[0] =>
      list.map((change) => ({ ...change }));
    const movedMeanwhile = groupsReached(again.tree, changesBetween(base, newest));
    if (
      !sameValue(asValue(again.changes), asValue(changes)) ||
      [...again.groups].some((group) => !plan.groups.has(group)) ||
      [...movedMeanwhile].some((group) => plan.groups.has(group))
    ) {
      throw refuse('this one would now have another effect.');
    }
    return again.tree;
  }
}

function domainSteps({ steps }: Write): Step[] {
  return steps.filter(({ operation }) => (hostOf(operation.address) ?? '*') === '*');
}

function lockKeys({ draft: { changes }, groups, hostSteps }: Plan): string[] {
  return [
    ...changes.map(({ address }) => address[0]?.join('=') ?? '/'),
    ...[...groups].map((group) => `server-group=${group}`),
    ...[...hostSteps.keys()].map((host) => `host=${host}`),
  ];
}
