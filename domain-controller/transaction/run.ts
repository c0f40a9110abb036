import type { Logger } from 'pino';
import { operationValue } from '../../shared/engine/request.ts';
import { messageOf } from '../../shared/errors.ts';
import { type Command, HostRefusal, type Reply } from '../../shared/link/commands.ts';
import type { Progress } from '../../shared/management/management.ts';
import type { Answer } from '../../shared/model/operation.ts';
import { isList, isObject, type Value } from '../../shared/values/value.ts';
import { DEFAULT_DEADLINE, type HostRegistry } from '../hosts/registry.ts';
import type { Step } from '../requests/steps.ts';
import type { GroupRecord } from '../rollout/rollout.ts';
import type { Store } from '../store/store.ts';
import type { Plan } from './coordinator.ts';
import { type Cause, Transaction, type TransactionEffect, type TransactionEvent } from './transaction.ts';
import { commitWarnings } from './warnings.ts';

/** How a transaction has ended. */
export interface Conclusion {
  readonly plan: Plan;
  /** Absent where it has committed. */
  readonly cause?: Cause;
  readonly answers: ReadonlyMap<Step, Answer>;
  readonly groups: readonly GroupRecord[];
  readonly warnings: readonly string[];
}

export interface Surroundings {
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly log: Logger;
  /** Commits and tells the hosts. Each of the promises that it gives holds one host's warnings. */
  readonly commit: () => Promise<Promise<string[]>[]>;
}

/** Does the effects of one transaction, and feeds it what comes of them. */
export class Run {
  /** Resolves at the end, or when the rollout begins for a caller who asked not to wait. */
  readonly answer: Promise<Conclusion>;

  readonly #transaction: Transaction;
  readonly #hosts: readonly string[];
  readonly #answers: Map<Step, Answer>;
  readonly #warnings: string[] = [];
  readonly #budgets = new Map<string, number>();
  readonly #logged = new Set<string>();
  #detached: boolean;
  #verdictSent = false;
  #giveAnswer: (conclusion: Conclusion) => void = () => undefined;
  #end: () => void = () => undefined;

  constructor(
    private readonly id: string,
    private readonly plan: Plan,
    private readonly around: Surroundings,
  ) {
    const { changes, actions, answers } = plan.draft;
    const owners = [...plan.hostSteps.keys()];
    const reachesAll = changes.length > 0 || actions.length > 0;
    this.#hosts = [...new Set([...owners, ...(reachesAll ? around.hosts.names() : [])])];
    const away = reachesAll ? around.hosts.away() : [];
    this.#transaction = new Transaction({ hosts: this.#hosts, away, owners, plan: plan.write.headers.plan });
    this.#answers = new Map(answers);
    this.#detached = actions.some((action) => action.type === 'restart' && !action.blocking);
    this.answer = new Promise((resolve) => (this.#giveAnswer = resolve));
  }

  /** Once the verdict has been sent out, a host that joins must be told in its welcome. */
  get isUndecided(): boolean {
    return !this.#verdictSent;
  }

  /** Resolves at the very end, and never rejects. */
  start(): Promise<void> {
    return new Promise((resolve) => {
      this.#end = resolve;
      this.#perform(this.#transaction.start());
    });
  }

  feed(event: TransactionEvent): void {
    this.#perform(this.#transaction.handle(event));
  }

  #perform(effects: readonly TransactionEffect[]): void {
    for (const effect of effects) {
      void this.#do(effect)
        .catch((error: unknown): TransactionEvent => ({ type: 'store-failed', message: messageOf(error) }))
        .then((event) => event && this.feed(event));
    }
  }

  async #do(effect: TransactionEffect): Promise<TransactionEvent | void> {
    const { id: transaction, plan } = this;
    const { store } = this.around;
    switch (effect.type) {
      case 'record-intent': {
        const { request, scope } = plan.write;
        const operation = withoutContent(operationValue(request.operation));
        await store.record({
          type: 'intent',
          transaction,
          caller: scope.caller,
          operation,
          changes: plan.draft.changes,
        });
        return { type: 'recorded' };
      }
      case 'prepare':
        return this.#prepare(effect.host);
      case 'record-rollout':
        await store.record({ type: 'rollout', transaction, plan: effect.plan, targets: effect.targets });
        // A plan or a composite is there to be judged, so only a plain restart is answered early.
        if (this.#detached && !plan.write.headers.plan && !plan.write.request.steps) this.#conclude([]);
        return { type: 'recorded' };
      case 'update':
      case 'revert':
        return this.#move(effect.type, effect.host, effect.server);
      case 'progress':
        return this.#announce(effect.progress);
      case 'stage':
        return this.#send(effect.host, { type: 'stage', transaction }).then(
          () => ({ type: 'staged', host: effect.host }),
          (error: unknown) => refusal(effect.host, error),
        );
      case 'commit': {
        const confirmations = await this.around.commit();
        this.#verdictSent = true;
        this.#warnings.push(...(await Promise.all(confirmations)).flat());
        return { type: 'concluded' };
      }
      case 'abort':
        this.#verdictSent = true;
        // Both may fail: a transaction with no verdict counts as aborted, and a host asks when it returns.
        await Promise.allSettled([
          store.record({ type: 'aborted', transaction }),
          ...this.#hosts.map((host) => this.#send(host, { type: 'abort', transaction })),
        ]);
        return { type: 'concluded' };
      case 'answer':
        this.#end();
        return this.#conclude(this.#transaction.rollout?.groups ?? []);
    }
  }

  async #prepare(host: string): Promise<TransactionEvent> {
    try {
      const reply = await this.#send(host, {
        type: 'prepare',
        transaction: this.id,
        proposal: this.plan.proposalFor(host),
      });
      this.plan.hostSteps
        .get(host)
        ?.forEach((step, index) => this.#answers.set(step, reply.answers?.[index] ?? {}));
      this.#detached ||= reply.detached ?? false;
      this.#warnings.push(...(reply.warnings ?? []));
      const targets = (reply.servers ?? []).map(({ name, group, down, budget }) => {
        this.#budgets.set(`${host}/${name}`, budget);
        return { host, server: name, group, down };
      });
      return { type: 'prepared', host, targets };
    } catch (error) {
      return refusal(host, error);
    }
  }

  async #move(type: 'update' | 'revert', host: string, server: string): Promise<TransactionEvent> {
    const deadline = DEFAULT_DEADLINE + (this.#budgets.get(`${host}/${server}`) ?? 0);
    try {
      const { outcome = 'updated' } = await this.#send(
        host,
        { type, transaction: this.id, server },
        deadline,
      );
      return type === 'update'
        ? { type: 'updated', host, server, outcome }
        : { type: 'reverted', host, server };
    } catch (error) {
      return { type: type === 'update' ? 'failed' : 'revert-failed', host, server, reason: messageOf(error) };
    }
  }

  #announce(progress: Progress): void {
    const { host, server, state, detail } = progress;
    this.plan.write.onProgress?.(progress);
    if (state === 'waiting') return;
    if (detail && !this.#logged.has(detail)) {
      this.#logged.add(detail);
      this.around.log.warn({ transaction: this.id, host, server, state }, detail);
    }
    // Nothing waits for this record. A full disk shows at the verdict, which is waited for.
    this.around.store.record({ type: 'progress', transaction: this.id, progress }).catch(() => undefined);
  }

  #send(host: string, command: Command, deadline?: number): Promise<Reply> {
    return this.around.hosts.send(host, command, this.plan.write.headers.deadline ?? deadline);
  }

  #conclude(groups: readonly GroupRecord[]): void {
    const { cause } = this.#transaction;
    this.#giveAnswer({
      plan: this.plan,
      cause,
      answers: this.#answers,
      groups,
      warnings: cause ? [] : [...commitWarnings(this.#transaction, groups), ...this.#warnings],
    });
  }
}

function refusal(host: string, error: unknown): TransactionEvent {
  if (!(error instanceof HostRefusal)) return { type: 'disconnected', host };
  return { type: 'refused', host, fault: { message: error.message, step: error.step } };
}

/** Content sent inside an operation is in the repository, and has no place in the journal. */
function withoutContent(value: Value): Value {
  if (value instanceof Uint8Array) return value.length > 64 ? `(${value.length} bytes)` : value;
  if (isList(value)) return value.map(withoutContent);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutContent(inner)]));
}
