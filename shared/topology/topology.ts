import type { RuntimeName } from '../spec/server-spec.ts';

/** Only what is `ready` may be sent requests. `draining` still finishes those that it has. */
export type Availability = 'ready' | 'starting' | 'draining' | 'suspended' | 'failed' | 'stopped';

export interface ServerId {
  readonly host: string;
  readonly server: string;
}

/** Where another machine reaches a listener. Never a wildcard address. */
export interface SocketAddress {
  readonly address: string;
  readonly port: number;
}

export interface Endpoint {
  readonly state: Availability;
  readonly http?: SocketAddress;
  readonly https?: SocketAddress;
}

export interface DeploymentEndpoint extends Endpoint {
  readonly name: string;
  readonly runtimeName: string;
  /** What the content calls its version. */
  readonly version?: string;
}

/** A server is ready when all that listens on it is. Its addresses are those of the bindings `http` and `https`. */
export interface ServerEndpoint extends Endpoint, ServerId {
  readonly group: string;
  /** Absent while it is stopped. */
  readonly runtime?: RuntimeName;
  readonly deployments: readonly DeploymentEndpoint[];
}

export interface HostTopology {
  readonly name: string;
  /** The servers of a host that is not connected are as it last reported them, and may well be serving. */
  readonly connected: boolean;
  /** Absent where this master has had no report from the host. Followers then keep what they knew of it. */
  readonly servers?: readonly ServerEndpoint[];
}

/** Who serves what, and where. */
export interface Topology {
  /** Grows with each change, for as long as one controller runs. */
  readonly version: number;
  /** Sorted by name. */
  readonly hosts: readonly HostTopology[];
  /** No master has been heard yet. Followers keep what they knew of the hosts that are not listed. */
  readonly partial?: boolean;
}

/** A master's view of the domain, or a host's view of itself. */
export interface TopologySource {
  current(): Topology;
  /** Returns the way to stop. */
  subscribe(listener: (topology: Topology) => void): () => void;
}
