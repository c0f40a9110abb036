import type { Endpoint } from '../topology/topology.ts';
import type { ServerSpec } from './server-spec.ts';

/** `failed` is a server that should run and does not. Its host keeps trying to start it. */
export type ServerState = 'stopped' | 'starting' | 'started' | 'stopping' | 'failed';

export type StartMode = 'normal' | 'suspend';

/** Times are milliseconds since 1970. */
export interface ServerStatus {
  readonly state: ServerState;
  /** The spec that it runs, or tries to. Absent when it is stopped. */
  readonly spec?: ServerSpec;
  readonly startedAt?: number;
  /** It is out of rotation. A process runs on, and takes the requests that still reach it. */
  readonly suspended?: boolean;
  /** Why it has failed. */
  readonly failure?: string;
  readonly deployments: readonly DeploymentStatus[];
  /** The one process of a WildFly server, which its deployments share. */
  readonly jvm?: JvmStatus;
}

export type ProcessState = 'reload-required' | 'restart-required';

export interface JvmStatus extends DeploymentStatus {
  /** WildFly's own word that it has settings which are not yet in force. */
  readonly processState?: ProcessState;
}

/** An enabled deployment of a server that is not stopped. */
export interface DeploymentStatus {
  readonly name: string;
  /** A library has no process, and is `ready`. */
  readonly state: 'starting' | 'ready' | 'stopping' | 'failed';
  /** Whether it may be sent requests, where `state` misleads: a ready one has yet to prove healthy. */
  readonly fit?: boolean;
  /** Absent for a worker or a library. Its addresses may be wildcards. */
  readonly listeners?: Listeners;
  /** What the content calls its version, in `package.json` or a JAR's manifest. */
  readonly version?: string;
  readonly pid?: number;
  readonly startedAt?: number;
  /** How often it was started again after it died. */
  readonly restarts: number;
  readonly nextAttemptAt?: number;
  readonly failure?: string;
  /** The TCP ports that its processes listen on. */
  readonly ports: readonly number[];
  /** What its JVM offers to be read. Absent where there is nothing. */
  readonly beans?: readonly BeanName[];
}

export type Listeners = Omit<Endpoint, 'state'>;

export type BeanName = 'memory' | 'threading';

export interface LogRequest {
  /** From an earlier answer: asks for what came since. Without it, the last `lines` lines are read. */
  readonly cursor?: string;
  readonly lines: number;
}

export interface LogChunk {
  readonly text: string;
  readonly cursor: string;
}
