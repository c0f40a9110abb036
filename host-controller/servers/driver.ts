import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, JvmStatus, LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Change, Trial } from './runtime.ts';

/** A spec, with whatever a runtime needs to run the very same thing again. */
export interface Plan {
  readonly spec: ServerSpec;
}

/** What a server that is not stopped runs. Outside a trial the two plans are one object. */
export interface Standing<P extends Plan> {
  readonly running: P;
  readonly lastGood: P;
  readonly startedAt: number;
  readonly suspended?: boolean;
}

/** The part of one server that is particular to its runtime. It knows nothing of trials. */
export interface Driver<P extends Plan> {
  /** A plan whose content is looked at only when it runs, so that what is missing holds up nothing else. */
  plan(spec: ServerSpec): P;
  /** Does all that can be done while the current plan still runs. Rejects if `spec` has no way to run. */
  prepare(spec: ServerSpec, change: Change): Promise<P>;
  canTake(spec: ServerSpec): boolean;
  adapts?(spec: ServerSpec): boolean;
  /**
   * Sets out for `plan` before it returns, whatever was under way. Resolves when what it had to start has
   * reached the goal. Rejects at the first failure, and goes on trying.
   */
  run(plan: P, order: Order): Promise<void>;
  halt(how: 'stop' | 'kill', drainTime?: number): Promise<void>;
  /** Keeps the standing for the next controller. Never rejects: a full disk must not end supervision. */
  record(standing: Standing<P> | undefined): Promise<void>;
  deployments(): readonly DeploymentStatus[];
  jvm?(): JvmStatus | undefined;
  /** Present while the server runs as a balancer, whether or not its process is up. */
  balancer?(): Balancer | undefined;
  ask?(operation: ValueObject, timeout?: number): Promise<ValueObject>;
  suspend?(suspended: boolean): Promise<void>;
  readLog(folder: string, request: LogRequest): Promise<LogChunk>;
}

export interface Order {
  readonly replace: Trial['replace'];
  /** `healthy` is ready for the minimum healthy time. */
  readonly goal: Goal;
  /** Hears of each failure until the next order, but for those of what was down before and is left alone. */
  readonly onFailure?: (reason: string) => void;
}

export type Goal = 'ready' | 'healthy';
