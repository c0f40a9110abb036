import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { LogChunk, LogRequest, ServerStatus, StartMode } from '../../shared/spec/server-status.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Rotation } from './rotation.ts';
import type { Serving } from './serving.ts';

/** Turns server specs into running processes. Managed content is in the host's repository beforehand. */
export interface Runtime {
  /** The server of that name, which is stopped until it is started or adopted. One object per name. */
  server(name: string): Server;
  /** Takes over the servers that an earlier controller left running, and returns their names. */
  adopt(): Promise<readonly string[]>;
  /** Rejects where a spec cannot run as a whole, as when two of its processes claim one port. */
  check(spec: ServerSpec): Promise<void>;
}

/**
 * One server, with the spec that it runs and its last good one. A failure is a Refusal whose message
 * names the deployment, `host/server`, the cause and the last output.
 *
 * `stop` and `kill` may come at any moment. They end a trial, and whatever they cut short rejects
 * with `Interrupted`. The other calls take their turns.
 */
export interface Server {
  readonly rotation: Rotation;
  status(): ServerStatus;
  /** What the topology shows of it. Absent where it is stopped. */
  serving(): Serving | undefined;
  balancer(): Balancer | undefined;
  trial(): TrialState | undefined;
  /** Whether it could run `spec` with none of its processes started, stopped or replaced. */
  canTake(spec: ServerSpec): boolean;
  /** Whether it can take a part of `spec` while it runs, and leave the rest for a restart. */
  adapts(spec: ServerSpec): boolean;
  /**
   * Starts a stopped server, whose state has changed by the time the call returns. Resolves when it is
   * ready. Rejects at the first failure, and goes on trying.
   */
  start(spec: ServerSpec, mode?: StartMode): Promise<void>;
  /** Lasts until the server is stopped or restarted as a whole. Does nothing to a stopped one. */
  setSuspended(suspended: boolean, drainTime?: number): Promise<void>;
  /** Drains it ahead of a stop, and keeps it out of rotation until then. Gives what is left of `drainTime`. */
  withdraw(drainTime: number): Promise<number>;
  /** Resolves once every process is gone. */
  stop(drainTime?: number): Promise<void>;
  kill(): Promise<void>;
  /**
   * Moves to `spec` on trial, and resolves once the new processes have been ready for their minimum
   * healthy time. If they fail, it rejects at once and the server sets out for its last good spec unaided.
   */
  attempt(spec: ServerSpec, trial: Trial): Promise<void>;
  /** Ends a trial that has succeeded: the running spec becomes the last good one. Else does nothing. */
  keep(): Promise<void>;
  /**
   * Ends a trial, even one under way, by going back to the last good spec, or joins the way back that
   * has begun. Rejects if that spec fails too, unless the server was already down before the trial.
   */
  revert(): Promise<void>;
  /** A WildFly server's own response to an operation. */
  ask(operation: ValueObject, timeout?: number): Promise<ValueObject>;
  /** Reads its output. `folder` is its log folder, since a stopped server has no spec. */
  readLog(folder: string, request: LogRequest): Promise<LogChunk>;
}

/** A trial is open until it is kept or fails. After a failure it lasts until `revert` has seen the server back. */
export interface TrialState {
  readonly isOpen: boolean;
  readonly lastGood: ServerSpec;
  /** For a trial that was adopted: resolves once its processes are ready, or have failed. */
  readonly arrival?: Promise<void>;
}

/** How a server is to get to a spec. Only one that adapts heeds more than `replace`. */
export interface Change {
  /** The deployments whose processes are replaced even if nothing about them differs. */
  readonly replace: 'all' | readonly string[];
  /** No deployment is touched. */
  readonly settingsOnly?: boolean;
  /** Services may be restarted for a setting. */
  readonly mayRestart?: boolean;
  readonly forward?: Forward;
  /** The milliseconds that requests get to finish before a restart, in place of the drain-timeout. */
  readonly drainTime?: number;
}

/** The operations that lead from the subsystems of `base` to the new ones. */
export interface Forward {
  readonly base: ServerSpec;
  readonly operations: readonly ValueObject[];
}

export interface Trial extends Change {
  /** Counts only where all are replaced, which is a restart. */
  readonly mode?: StartMode;
  /** A process died after `attempt` resolved and before the trial ended. The way back has begun. */
  readonly onLateFailure: (reason: string) => void;
}

/** An operator stopped the server while it was starting or changing. */
export class Interrupted extends Error {}
