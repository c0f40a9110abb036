import type { Logger } from 'pino';
import { operationValue } from '../../shared/engine/request.ts';
import type { Progress } from '../../shared/management/management.ts';
import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import { isList, isObject, type Value } from '../../shared/values/value.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import type { Target } from '../rollout/group.ts';
import type { Entry, Store } from '../store/store.ts';
import type { Plan } from './planning.ts';
import type { TransactionEvent } from './events.ts';

/** Writes one transaction's course into the journal and the log, and tells its caller. */
export class Scribe {
  readonly #transaction: string;
  readonly #logged = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly around: { readonly store: Store; readonly hosts: HostRegistry; readonly log: Logger },
  ) {
    this.#transaction = plan.write.activity.id;
  }

  async intent(): Promise<TransactionEvent> {
    const { write, draft } = this.plan;
    await this.#record({
      type: 'intent',
      transaction: this.#transaction,
      caller: write.scope.caller,
      operation: withoutContent(operationValue(write.request.operation)),
      changes: draft.changes,
    });
    return { type: 'recorded' };
  }

  async rollout(plan: RolloutPlan, targets: readonly Target[]): Promise<void> {
    await this.#record({ type: 'rollout', transaction: this.#transaction, plan, targets });
    // The next master must know which hosts to wait for before it moves a server of these groups.
    await this.around.hosts.roster.saved();
  }

  progress(progress: Progress): void {
    const transaction = this.#transaction;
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

  aborted(): Promise<void> {
    return this.#record({ type: 'aborted', transaction: this.#transaction });
  }

  #record(entry: Entry): Promise<void> {
    return this.plan.write.activity.wait('the journal to be written', this.around.store.record(entry));
  }
}

/** Content sent inside an operation is in the repository, and has no place in the journal. */
function withoutContent(value: Value): Value {
  if (value instanceof Uint8Array) return value.length > 64 ? `(${value.length} bytes)` : value;
  if (isList(value)) return value.map(withoutContent);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withoutContent(inner)]));
}
