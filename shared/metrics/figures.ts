// What a host measures of itself, as `read-metrics` answers it. Counters start at 0 with its controller.
import type { Scope } from '../model/scope.ts';
import type { ServerState } from '../spec/server-status.ts';

export interface MeasuringScope extends Scope {
  /** Gives nothing in a controller that is embedded in the CLI. */
  readonly measure?: () => HostFigures | undefined;
}

export type HostFigures = {
  readonly version: string;
  readonly revision: number;
  readonly controller: Usage;
  readonly servers: readonly ServerFigures[];
};

export type Usage = {
  readonly 'cpu-seconds': number;
  readonly 'resident-bytes': number;
};

export type ServerFigures = Usage & {
  readonly name: string;
  readonly group: string;
  readonly state: ServerState;
  readonly suspended: boolean;
  readonly outdated: boolean;
  readonly restarts: number;
  readonly processes: number;
  /** In milliseconds since 1970. */
  readonly 'started-at'?: number;
  /** Present where its output is to be forwarded. */
  readonly forwarding?: ForwardingFigures;
};

export type ForwardingFigures = {
  /** Absent where the setting cannot be used. */
  readonly collector?: string;
  /** Why nothing gets through just now. */
  readonly failure?: string;
  readonly lines: number;
  readonly 'backlog-bytes': number;
  readonly gaps: number;
  readonly 'dropped-bytes': number;
};
