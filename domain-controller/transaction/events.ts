// What a transaction is told, and what it asks for.
import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import type { RolloutEffect, RolloutEvent } from '../rollout/events.ts';
import type { Target } from '../rollout/group.ts';

export interface HostFault {
  readonly message: string;
  /** The index of the host's own step that it refused. */
  readonly step?: number;
}

/** Why a transaction was undone. */
export type Cause =
  | { readonly type: 'domain'; readonly message: string }
  | { readonly type: 'hosts'; readonly faults: ReadonlyMap<string, HostFault> }
  | { readonly type: 'servers' }
  | { readonly type: 'cancelled'; readonly message: string };

export type TransactionEvent =
  | RolloutEvent
  | { readonly type: 'recorded' }
  | { readonly type: 'prepared'; readonly host: string; readonly targets: readonly Target[] }
  | { readonly type: 'staged'; readonly host: string }
  | { readonly type: 'refused'; readonly host: string; readonly fault: HostFault }
  | { readonly type: 'disconnected'; readonly host: string }
  /** A host that was asked again no longer accepts the change. */
  | { readonly type: 'recheck-refused'; readonly host: string; readonly fault: HostFault }
  /** The journal or the store could not do what was asked. */
  | { readonly type: 'store-failed'; readonly message: string }
  /** Has no effect once the verdict is being written. */
  | { readonly type: 'cancelled'; readonly message: string }
  /** The verdict is on disk, and the hosts have been told. */
  | { readonly type: 'concluded' };

export type ServerFailure = Extract<RolloutEvent, { type: 'failed' }>;

export type TransactionEffect =
  | RolloutEffect
  | { readonly type: 'record-intent' }
  | { readonly type: 'prepare' | 'stage'; readonly host: string }
  | { readonly type: 'record-rollout'; readonly plan: RolloutPlan; readonly targets: readonly Target[] }
  | { readonly type: 'commit' | 'abort' | 'answer' };
