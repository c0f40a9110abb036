import type { Logger } from 'pino';
import { maskedSettings } from '../diff/masking.ts';
import { messageOf } from '../errors.ts';
import { Excess } from '../limits/content-size.ts';
import type { Management, Start } from '../management/management.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import type { Caller } from '../model/scope.ts';
import type { RolloutAccess, RolloutStatus } from '../rollout/rollouts.ts';
import { Denied } from '../security/authority.ts';
import { field, type Value, type ValueObject } from '../values/value.ts';
import type { AuditLog } from './audit-log.ts';
import type { Entry, Outcome } from './entry.ts';
import { failureText, isRead, operationsOf, outcomeOf } from './requests.ts';

export interface WitnessOptions {
  readonly audit: Pick<AuditLog, 'record' | 'settings'>;
  /** Declares the tree that requests are sent to. */
  readonly root: ResourceDefinition;
  readonly isStandalone: boolean;
  readonly rollouts: Pick<RolloutAccess, 'list' | 'onEnd'>;
  readonly log: Logger;
}

/** An operation that has begun, and whose outcome is not on record yet. */
interface Open {
  readonly caller: Caller;
  readonly request: Value;
  isAnswered: boolean;
  end?: RolloutStatus;
}

/** Tells the audit log what passes through a `Management`, and how rollouts end that have no caller left. */
export class Witness {
  readonly #open = new Map<string, Open>();

  constructor(private readonly options: WitnessOptions) {
    const { rollouts } = options;
    for (const status of rollouts.list()) if (status.endedAt !== undefined) this.#ended(status);
    rollouts.onEnd((status) => this.#ended(status));
  }

  /** `plain` gives a request as a user would have written it. */
  watched(management: Management, plain = (request: Value): Value => request): Management {
    return {
      execute: (request, caller, onProgress, onStart) =>
        this.#execute(plain(request), caller, (hear) =>
          management.execute(request, caller, onProgress, (start) => {
            hear(start);
            onStart?.(start);
          }),
        ),
      addContent: (bytes, caller) => this.#upload(management, bytes, caller),
      openPage: management.openPage?.bind(management),
    };
  }

  async #execute(
    request: Value,
    caller: Caller,
    run: (onStart: (start: Start) => void) => Promise<ValueObject>,
  ): Promise<ValueObject> {
    const { audit, root, isStandalone } = this.options;
    const open: Open = { caller, request, isAnswered: false };
    let start: Start | undefined;
    const tell = (outcome: Outcome, failure: Value = null): void =>
      this.#safely(() => {
        // A refusal is recorded even where reads are not.
        const reads = outcome !== 'refused' && isRead(request, start?.readOnly, isStandalone);
        if (reads && (outcome === 'begun' || !audit.settings.hasReads)) return;
        const [operations, detail] = [operationsOf(request, root), failureText(failure, request, root)];
        audit.record({
          what: 'operation',
          outcome,
          caller,
          id: start?.id,
          isRead: reads,
          operations,
          detail,
        });
      });
    let outcome: Outcome = 'failed';
    try {
      const response = await run((begun) => {
        start = begun;
        this.#open.set(begun.id, open);
        // It has had no effect yet, so no crash can leave one without a trace.
        tell('begun');
      });
      outcome = outcomeOf(response);
      tell(outcome, field(response, 'failure-description'));
      return response;
    } catch (error) {
      tell(error instanceof Denied ? 'refused' : 'failed', messageOf(error));
      throw error;
    } finally {
      open.isAnswered = true;
      if (outcome !== 'continues') this.#open.delete(start?.id ?? '');
      else if (open.end) this.#ended(open.end);
    }
  }

  async #upload(management: Management, bytes: AsyncIterable<Uint8Array>, caller: Caller): Promise<string> {
    const tell = (entry: Pick<Entry, 'outcome' | 'detail'>): void =>
      this.options.audit.record({ what: 'upload', caller, ...entry });
    try {
      const hash = await management.addContent(bytes, caller);
      tell({ outcome: 'success', detail: hash });
      return hash;
    } catch (error) {
      // The authority has recorded its own denial.
      if (error instanceof Denied) throw error;
      tell({ outcome: error instanceof Excess ? 'refused' : 'failed', detail: messageOf(error) });
      throw error;
    }
  }

  #ended(status: RolloutStatus): void {
    const { id, state, title, user, failure } = status;
    const open = this.#open.get(id);
    if (open && !open.isAnswered) return void (open.end = status);
    this.#open.delete(id);
    this.#safely(() => {
      const cause = failureText(failure ?? null, open?.request ?? null, this.options.root);
      this.options.audit.record({
        what: 'rollout',
        outcome: state === 'saved' ? 'success' : state === 'aborted' ? 'cancelled' : 'failed',
        caller: open?.caller ?? { user },
        id,
        detail: maskedSettings(title) + (cause ? `: ${cause}` : ''),
      });
    });
  }

  #safely(record: () => void): void {
    try {
      record();
    } catch (error) {
      this.options.log.error({ err: error }, 'An audit record is lost through a fault in Reeve.');
    }
  }
}
