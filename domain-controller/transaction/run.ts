import type { Logger } from 'pino';
import type { Activity, ActivityStatus } from '../../shared/activities.ts';
import { operationValue } from '../../shared/engine/request.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Progress } from '../../shared/management/management.ts';
import type { Answer } from '../../shared/model/operation.ts';
import { isList, isObject, type Value } from '../../shared/values/value.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import type { Step } from '../requests/steps.ts';
import type { GroupRecord } from '../rollout/rollout.ts';
import type { Entry, Store } from '../store/store.ts';
import type { Plan } from './coordinator.ts';
import { Errands } from './errands.ts';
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
  readonly commit: (onSaved: () => void) => Promise<Promise<string[]>[]>;
}

/** Does the effects of one transaction, and feeds it what comes of them. */
export class Run {
  /** Resolves at the end, or when the rollout begins for a caller who asked not to wait. */
  readonly answer: Promise<Conclusion>;

  readonly #activity: Activity;
  readonly #transaction: Transaction;
  readonly #errands: Errands;
  readonly #hosts: readonly string[];
  readonly #logged = new Set<string>();
  #verdictSent = false;
  #giveAnswer: (conclusion: Conclusion) => void = () => undefined;
  #end: () => void = () => undefined;

  constructor(
    readonly plan: Plan,
    private readonly around: Surroundings,
  ) {
    const { changes, actions } = plan.draft;
    const owners = [...plan.hostSteps.keys()];
    const reachesAll = changes.length > 0 || actions.length > 0;
    this.#activity = plan.write.activity;
    this.#hosts = [...new Set([...owners, ...(reachesAll ? around.hosts.names() : [])])];
    const away = reachesAll ? around.hosts.away() : [];
    this.#transaction = new Transaction({ hosts: this.#hosts, away, owners, plan: plan.write.headers.plan });
    this.#errands = new Errands(plan, around.hosts, () => this.isUndecided);
    this.answer = new Promise((resolve) => (this.#giveAnswer = resolve));
  }

  /** Once the verdict has been sent out, a host that joins must be told in its welcome. */
  get isUndecided(): boolean {
    return !this.#verdictSent;
  }

  /** Resolves at the very end, and never rejects. */
  start(): Promise<void> {
    const { signal } = this.#activity;
    const cancel = (): void => this.feed({ type: 'cancelled', message: messageOf(signal.reason) });
    return new Promise((resolve) => {
      this.#end = resolve;
      this.#perform(this.#transaction.start());
      if (signal.aborted) cancel();
      else signal.addEventListener('abort', cancel);
    });
  }

  feed(event: TransactionEvent): void {
    this.#perform(this.#transaction.handle(event));
  }

  #perform(effects: readonly TransactionEffect[]): void {
    this.#activity.status = statusOf(this.#transaction);
    for (const effect of effects) {
      void this.#do(effect)
        .catch((error: unknown): TransactionEvent => ({ type: 'store-failed', message: messageOf(error) }))
        .then((event) => event && this.feed(event));
    }
  }

  async #do(effect: TransactionEffect): Promise<TransactionEvent | void> {
    const transaction = this.#activity.id;
    const { request, scope, headers } = this.plan.write;
    switch (effect.type) {
      case 'record-intent': {
        const operation = withoutContent(operationValue(request.operation));
        const { changes } = this.plan.draft;
        await this.#record({ type: 'intent', transaction, caller: scope.caller, operation, changes });
        return { type: 'recorded' };
      }
      case 'prepare':
      case 'stage':
        return this.#errands[effect.type](effect.host);
      case 'record-rollout':
        await this.#record({ type: 'rollout', transaction, plan: effect.plan, targets: effect.targets });
        // The next master must know which hosts to wait for before it moves a server of these groups.
        await this.around.hosts.roster.saved();
        // A plan or a composite is there to be judged, so only a plain restart is answered early.
        if (this.#errands.detached && !headers.plan && !request.steps && !this.#transaction.cause)
          this.#conclude([]);
        return { type: 'recorded' };
      case 'update':
      case 'revert':
        return this.#errands[effect.type](effect.host, effect.server);
      case 'progress':
        return this.#announce(effect.progress);
      case 'commit': {
        this.#activity.seal('its change is being saved, or has been.');
        const saving = this.around.commit(() => (this.#verdictSent = true));
        const confirmations = await this.#activity.wait('the verdict to reach the disk', saving);
        this.#errands.warnings.push(...(await Promise.all(confirmations)).flat());
        return { type: 'concluded' };
      }
      case 'abort':
        this.#activity.seal('it has been undone already.');
        this.#verdictSent = true;
        // Both may fail: a transaction with no verdict counts as aborted, and a host asks when it returns.
        await Promise.allSettled([
          this.#record({ type: 'aborted', transaction }),
          ...this.#hosts.map((host) => this.#errands.abort(host)),
        ]);
        return { type: 'concluded' };
      case 'answer':
        this.#end();
        return this.#conclude(this.#transaction.rollout?.groups ?? []);
    }
  }

  #record(entry: Entry): Promise<void> {
    return this.#activity.wait('the journal to be written', this.around.store.record(entry));
  }

  #announce(progress: Progress): void {
    const transaction = this.#activity.id;
    const { host, server, state, detail } = progress;
    this.plan.write.onProgress?.(progress);
    if (state === 'waiting') return;
    // A server that has taken the change has only its process state as a detail.
    if (detail && state !== 'updated' && !this.#logged.has(detail)) {
      this.#logged.add(detail);
      this.around.log.warn({ transaction, host, server, state }, detail);
    }
    // Nothing waits for this record. A full disk shows at the verdict, which is waited for.
    this.around.store.record({ type: 'progress', transaction, progress }).catch(() => undefined);
  }

  #conclude(groups: readonly GroupRecord[]): void {
    const { cause } = this.#transaction;
    const { answers, warnings } = this.#errands;
    this.#giveAnswer({
      plan: this.plan,
      cause,
      answers,
      groups,
      warnings: cause ? [] : [...commitWarnings(this.#transaction, groups, this.plan.draft), ...warnings],
    });
  }
}

function statusOf({ phase, cause, rollout }: Transaction): ActivityStatus {
  if (cause || rollout?.isCalledOff) return 'rolling-back';
  if (phase === 'rolling') return 'awaiting-stability';
  return phase === 'committing' || phase === 'done' ? 'completing' : 'executing';
}

/** Content sent inside an operation is in the repository, and has no place in the journal. */
function withoutContent(value: Value): Value {
  if (value instanceof Uint8Array) return value.length > 64 ? `(${value.length} bytes)` : value;
  if (isList(value)) return value.map(withoutContent);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutContent(inner)]));
}
