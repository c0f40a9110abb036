import type { Progress } from '../../shared/management/management.ts';
import type { Change } from '../../shared/model/changes.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { Caller } from '../../shared/model/scope.ts';
import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import type { Value } from '../../shared/values/value.ts';
import type { Authorship } from '../revisions/record.ts';
import type { Target } from '../rollout/group.ts';

export interface Revision {
  readonly revision: number;
  readonly tree: Resource;
}

/** What a transaction writes down on its way. */
export type Entry = { readonly transaction: string } & (
  | {
      readonly type: 'intent';
      readonly caller: Caller;
      readonly operation: Value;
      readonly changes: readonly Change[];
    }
  | { readonly type: 'rollout'; readonly plan: RolloutPlan; readonly targets: readonly Target[] }
  | { readonly type: 'progress'; readonly progress: Progress }
  /** With a state, the next master carries the change on. Without one, it undoes it again. */
  | { readonly type: 'held'; readonly state?: string }
  | { readonly type: 'aborted' }
);

/** The committed domain and its journal. Whatever a call has resolved for survives a crash. */
export interface Store {
  /** Greater than that of every earlier master of this store. */
  readonly epoch: number;
  /** The states of the changes that an earlier master left held, by transaction. */
  readonly held?: Readonly<Record<string, string>>;
  current(): Revision;
  /** Rejects where it is already plain that `tree` could not be committed. */
  check(tree: Resource): Promise<void>;
  record(entry: Entry): Promise<void>;
  /**
   * Records that a transaction has committed, and makes `tree` the next revision if it differs from
   * the current one. If it rejects, neither has happened. One call at a time.
   */
  commit(transaction: string, tree: Resource, authorship?: Authorship): Promise<Revision>;
  /** A transaction that no master is running and that has not committed is aborted. */
  hasCommitted(transaction: string): boolean;
  close(): Promise<void>;
}
