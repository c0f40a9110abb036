// What a master and a host say to each other. proto/hosts.proto is the same conversation on the wire.
import type { Change } from '../model/changes.ts';
import { type Action, type Answer, type Operation, OperationError } from '../model/operation.ts';
import type { Caller } from '../model/scope.ts';
import type { ProcessState } from '../spec/server-status.ts';
import type { Value } from '../values/value.ts';
import type { HostNotice, TrafficEnd } from './notices.ts';
import type { Pulse } from './pulse.ts';

/**
 * Version 2 adds heartbeat timing, catching up by revision, turns, and a staged `host.xml` that outlives
 * its controller. Version 3 adds the topology, draining, forecasts, and changes that rest and are taken up
 * again. A master speaks every version from 1; a host needs a master of at least its own.
 */
export const PROTOCOL_VERSION = 3;

export const RETIRED = 'The controller is reloading or shutting down. Nothing was changed.';

/** A host's share of a change. */
export interface Proposal {
  readonly caller: Caller;
  /** The difference to the domain. */
  readonly changes: readonly Change[];
  readonly actions: readonly Action[];
  /** The operations on this host's own subtree, in order. */
  readonly steps: readonly Operation[];
  /** Whether a server may be restarted for a setting that it cannot take while it runs. */
  readonly mayRestart: boolean;
  /** Its rollout began earlier, so servers may be on trial for it though the host has since restarted. */
  readonly again?: boolean;
  /** Present in the preview of a dry run: what it takes as done before this proposal. */
  readonly assumed?: Pick<Proposal, 'changes' | 'steps'>;
}

export type Command =
  | { readonly type: 'ping' }
  | { readonly type: 'execute'; readonly operation: Operation; readonly caller: Caller }
  | { readonly type: 'preview'; readonly proposal: Proposal }
  /** For a change that the host holds already, it reports how far the servers have come. */
  | { readonly type: 'prepare'; readonly transaction: string; readonly proposal: Proposal }
  /** While a change rests, nothing moves until an operator or a bake time says so. */
  | { readonly type: 'rest'; readonly transaction: string; readonly resting: boolean }
  | { readonly type: 'update'; readonly transaction: string; readonly server: string }
  | { readonly type: 'revert'; readonly transaction: string; readonly server: string }
  | { readonly type: 'stage'; readonly transaction: string }
  | {
      readonly type: 'commit';
      readonly transaction: string;
      /** The revision that `changes` lead to. They are repeated for hosts that joined after `prepare`. */
      readonly revision: number;
      readonly changes: readonly Change[];
    }
  | { readonly type: 'abort'; readonly transaction: string }
  /** Waits for a server that is moving. With `turn`, also lets one that waits move. */
  | { readonly type: 'settle'; readonly server: string; readonly turn: boolean };

/** The reply to any command. Each fills in what it has to say. */
export interface Reply {
  /** One for `execute`, and one for each step of a proposal. */
  readonly answers?: readonly Answer[];
  /** The groups whose servers a proposal would change, running or not. */
  readonly groups?: readonly string[];
  /** The running servers that a proposal changes. */
  readonly servers?: readonly AffectedServer[];
  /** What a previewed proposal would do to each server, running or not. */
  readonly forecasts?: readonly Forecast[];
  /** How a dry run's proposal would change the host's own model. */
  readonly difference?: Value;
  /** The proposal's own steps ask for no blocking, so the caller need not wait for the rollout. */
  readonly detached?: boolean;
  readonly outcome?: UpdateOutcome;
  /** What the caller should hear of a proposal that the host accepts. */
  readonly warnings?: readonly string[];
}

export interface AffectedServer {
  readonly name: string;
  readonly group: string;
  /** It should be running, and is not. */
  readonly down: boolean;
  /** The milliseconds that its own timeouts allow for one update or rollback. */
  readonly budget: number;
  /** Where the change was prepared before: the server runs it, or has been taken back from it. */
  readonly past?: 'taken' | 'undone';
  /** Why it has failed on the change. */
  readonly failure?: string;
}

export interface Forecast extends Pick<AffectedServer, 'name' | 'group' | 'down'> {
  /** One word for what would happen to it. */
  readonly effect: string;
  /** The deployments whose processes or content would be replaced, started or stopped. */
  readonly deployments: readonly string[];
}

/**
 * `skipped` is a server that was stopped before its turn was over. The last three are a WildFly server that has
 * taken the change: it needs a reload for it, or was in that state before.
 */
export type UpdateOutcome =
  'updated' | 'restart-required' | 'skipped' | 'reload-required' | `still-${ProcessState}`;

/** A host has refused a command, or the command has failed there. */
export class HostRefusal extends OperationError {
  constructor(
    message: string,
    /** The index of the proposal's step that was refused. */
    readonly step?: number,
  ) {
    super(message);
  }
}

/** Every command carries these, so that a repeat is harmless and a deposed master is refused. */
export interface Envelope {
  readonly id: string;
  /** Absent for a command from the host's own management port. */
  readonly epoch?: number;
  readonly command: Command;
}

export interface Registration {
  readonly name: string;
  readonly protocol: number;
  /** The master's transactions that the host holds and has no verdict for. */
  readonly pending: readonly string[];
  /** New with each controller. The same one on a second link shows that the first is dead. */
  readonly instance: string;
  /** The epoch and revision of the domain that the host has from a master, or 0. */
  readonly epoch: number;
  readonly revision: number;
  readonly servers: readonly ServerReport[];
}

export interface ServerReport {
  readonly name: string;
  readonly group: string;
  /** Outside any rollout, it is `moving` to another spec, or is healthy and `waiting` for its turn to. */
  readonly progress: 'settled' | 'waiting' | 'moving';
}

export interface Welcome {
  readonly protocol: number;
  readonly epoch: number;
  readonly revision: number;
  /** The revision that the host named, or 0 where the master no longer knows that one. */
  readonly base: number;
  /** The committed domain, as its difference from `base`. */
  readonly model: readonly Change[];
  /** The verdicts on the registration's pending transactions. One in neither list is still running. */
  readonly committed: readonly string[];
  readonly aborted: readonly string[];
  readonly pulse: Pulse;
}

/** A server that had taken a change has died while its rollout still runs. */
export interface LateFailure {
  readonly transaction: string;
  readonly server: string;
  readonly reason: string;
}

/** A host as its master sees it, whether in this process or across the network. */
export interface HostEnd {
  /** Rejects with a HostRefusal, or with any other error where the host cannot be reached. */
  handle(envelope: Envelope): Promise<Reply>;
  /** The network address of a remote host. */
  readonly origin?: string;
  readonly traffic?: TrafficEnd;
  /** Ends a network link. */
  close?(): void;
}

/** A master as its host sees it. */
export interface MasterEnd {
  report(failure: LateFailure): void;
  /** All the host's servers, whenever something about one has changed. */
  reportServers(servers: readonly ServerReport[]): void;
  fetchContent(hash: string): AsyncIterable<Uint8Array>;
  /** Absent for a master in the host's own process, which listens at the host's `traffic`. */
  readonly notify?: (notice: HostNotice) => void;
}
