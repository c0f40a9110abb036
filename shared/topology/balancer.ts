import type { ServerId, Topology } from './topology.ts';

/** The responses that one balancer has counted from one server. */
export interface Tally extends ServerId {
  /** Names the counter. One that begins again from zero, as after a reload, has a new name. */
  readonly counter: string;
  readonly requests: number;
  /** Those with a 5xx status, and those that the server broke off or never answered. */
  readonly errors: number;
}

/** A server that routes requests to others, as its own host drives it. */
export interface Balancer {
  /** The server groups that it routes to. */
  groups(): readonly string[];
  /** Resolves once new requests go only to what is ready in `topology`. A later call overtakes an earlier. */
  follow(topology: Topology): Promise<void>;
  /** Resolves once no request is in flight to any part of that server which is not ready. Ends at the signal. */
  untilIdle(server: ServerId, signal: AbortSignal): Promise<void>;
  tallies(group: string): Promise<Tally[]>;
}

/** The domain's balancers, as a rollout asks them. */
export interface Balancers {
  /** Whether a running balancer on a connected host routes to the group. */
  cover(group: string): boolean;
  /** From those that answer. Never rejects. */
  tallies(group: string): Promise<Tally[]>;
}
