// What a host and its master tell each other about traffic, since protocol 3. It belongs to no transaction.
import type { Tally } from '../topology/balancer.ts';
import type { HostTopology, ServerEndpoint, ServerId } from '../topology/topology.ts';

export interface TrafficReport {
  /** Their addresses may still be wildcards. */
  readonly servers: readonly ServerEndpoint[];
  /** The host's own guess at where others reach it. */
  readonly address: string;
  readonly balancers: readonly BalancerReport[];
}

export interface BalancerReport {
  readonly groups: readonly string[];
  readonly running: boolean;
}

/** Answered once balancers follow all that was said before it. */
export interface Wait extends ServerId {
  readonly id: number;
  readonly group: string;
  /** They must also have no request in flight to the parts of that server which are not ready. */
  readonly idle: boolean;
  /** The milliseconds after which nobody waits for the answer. */
  readonly timeout: number;
}

export interface TopologyUpdate {
  /** Those that have changed, or all of them. */
  readonly hosts: readonly HostTopology[];
  readonly removed: readonly string[];
  readonly whole: boolean;
}

export interface NoticeAnswer {
  readonly id: number;
  readonly tallies: readonly Tally[];
}

/** One of the fields is set. */
export interface HostNotice {
  readonly report?: TrafficReport;
  readonly wait?: Wait;
  readonly answer?: NoticeAnswer;
}

/** One of the fields is set. Only `routed` and `answer` go to a host that has no balancer. */
export interface MasterNotice {
  /** The groups that any balancer routes to, even one whose host is away. */
  readonly routed?: { readonly groups: readonly string[] };
  readonly topology?: TopologyUpdate;
  readonly wait?: Wait;
  readonly count?: { readonly id: number; readonly group: string };
  readonly answer?: NoticeAnswer;
}

/** A host as the keeper of a topology sees it. Notices keep their order among themselves and with replies. */
export interface TrafficEnd {
  tell(notice: MasterNotice): void;
  listen(listener: (notice: HostNotice) => void): void;
}
