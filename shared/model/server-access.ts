import type { ServerSpec } from '../spec/server-spec.ts';
import type { LogChunk, LogRequest, ServerStatus, StartMode } from '../spec/server-status.ts';
import type { ValueObject } from '../values/value.ts';

/** A host's servers. A call that blocks rejects with an OperationError where the server fails. */
export interface ServerAccess {
  status(server: string): ServerStatus & { readonly restartRequired: boolean };
  /** What the server would run if it started now. Throws where it no longer fits the domain. */
  committedSpec(server: string): ServerSpec;
  /** Whether it waits for a balancer or a drain-delay before it stops. */
  isDrained(server: string): boolean;
  start(server: string, blocking: boolean, mode?: StartMode): Promise<void>;
  /** A `drainTime` above 0 is how many milliseconds requests get to finish, here and in the other calls. */
  restart(server: string, blocking: boolean, mode?: StartMode, drainTime?: number): Promise<void>;
  stop(server: string, blocking: boolean, drainTime?: number): Promise<void>;
  kill(server: string): Promise<void>;
  /** Does nothing to a server that is stopped. */
  setSuspended(server: string, suspended: boolean, drainTime?: number): Promise<void>;
  /** A running WildFly server's own response to an operation, whatever its outcome. */
  ask(server: string, operation: ValueObject, timeout?: number): Promise<ValueObject>;
  readLog(server: string, request: LogRequest): Promise<LogChunk>;
}
