import type { ProgressState } from '../management/management.ts';
import type { Caller } from '../model/scope.ts';
import type { GroupPlan } from './plan.ts';

/** The first two have touched no server yet. The last three are final. */
export type RolloutState =
  | 'waiting'
  | 'preparing'
  | 'running'
  | 'paused'
  | 'baking'
  | 'awaiting-promotion'
  | 'rolling-back'
  | 'saving'
  | 'saved'
  | 'failed'
  | 'aborted';

export type Steering = 'pause' | 'resume' | 'promote' | 'abort';

/** A change as operators follow it. Its id is that of its active operation. Times are milliseconds since 1970. */
export interface RolloutStatus {
  readonly id: string;
  /** Its operations' addresses and names, with no parameter that could be a password. */
  readonly title: string;
  readonly user: string;
  readonly state: RolloutState;
  readonly startedAt: number;
  readonly endedAt?: number;
  /** In words that follow "waits for". */
  readonly waitingFor: readonly string[];
  /** Those with affected servers, in the plan's order. */
  readonly groups: readonly GroupStatus[];
  /** What a caller who had stayed would have been told. */
  readonly failure?: string;
  readonly warnings: readonly string[];
}

export interface GroupStatus {
  readonly plan: GroupPlan;
  /** Counted from 1. */
  readonly step: number;
  readonly canary?: CanaryStatus;
  /** In the order of their turns. */
  readonly servers: readonly ServerTurn[];
}

export type CanaryPhase = 'updating' | 'baking' | 'awaiting-promotion' | 'promoted' | 'failed';

export interface CanaryStatus {
  readonly phase: CanaryPhase;
  /** Present while it bakes. It may have passed, where the gate has yet to see enough requests. */
  readonly bakedAt?: number;
  /** What the gate has counted. Absent with no gate. */
  readonly requests?: number;
  readonly errors?: number;
}

export interface ServerTurn {
  readonly host: string;
  readonly server: string;
  readonly state: ProgressState;
  readonly isCanary: boolean;
  readonly failure?: string;
}

/** The changes that a controller runs, and the newest of those that have ended with servers affected. */
export interface RolloutAccess {
  /** Oldest first. */
  list(): RolloutStatus[];
  /** Hears of each that joins the ended ones. */
  onEnd(listener: (status: RolloutStatus) => void): void;
  /** It knows of changes that are no longer listed, as after a restart. */
  isSaved(id: string): boolean;
  /** Why an id is not in the list. */
  explainAbsence(id: string): string;
  /** Resolves once a restart would honour it too. Where nothing has changed, it says why. */
  steer(id: string, steering: Steering, by: Caller): Promise<string | undefined>;
}
