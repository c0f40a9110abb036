/**
 * A host is `expected` from the moment that its link closes, or its master starts, until the heartbeat
 * timeout has passed; changes wait for it. After that it is `lost`. One that has shut down has `left`.
 */
export type Presence = 'connected' | 'expected' | 'lost' | 'left';

/** What a master knows of a host, connected or not. */
export interface KnownHost {
  readonly name: string;
  readonly presence: Presence;
  /** The version that the two have agreed on. */
  readonly protocol: number;
  /** As the host last reported them. */
  readonly servers: readonly { readonly name: string; readonly group: string }[];
  /** The newest few, oldest first. */
  readonly events: readonly HostEvent[];
}

export interface HostEvent {
  readonly type: 'joined' | 'cut-off' | 'left';
  readonly time: number;
  /** The network address that it joined from. */
  readonly origin?: string;
}

export interface KnownHosts {
  /** Sorted by name. */
  list(): readonly KnownHost[];
  /** Does nothing to a host that is connected. */
  forget(name: string): void;
}
