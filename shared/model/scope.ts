import type { Role } from '../access/policy.ts';
import type { Activities } from '../activities.ts';
import type { AdminServers } from './admin-servers.ts';
import type { KnownHosts } from './known-hosts.ts';
import type { RolloutAccess } from '../rollout/rollouts.ts';
import type { Tokens } from '../security/tokens/tokens.ts';
import type { Machine } from '../spec/machine.ts';
import type { Answer, Operation } from './operation.ts';
import type { Resource } from './resource.ts';
import type { RevisionAccess } from './revisions.ts';
import type { ServerAccess } from './server-access.ts';

export interface Caller {
  /** `$local` for a user who proved itself through the file system. */
  readonly user: string;
  readonly realm: string;
  /** The network address that the request came from. */
  readonly origin: string;
  /** As its realm has them. */
  readonly groups?: readonly string[];
  /** The groups that its realm takes for roles. They count under `use-identity-roles`. */
  readonly realmRoles?: readonly string[];
  /** How it proved itself. Absent for a controller that acts on its own account. */
  readonly mechanism?: 'local' | 'proof' | 'password' | 'token' | 'certificate' | 'anonymous';
  /** A token has the roles that it was made with, whatever the provider, and no others. */
  readonly token?: {
    readonly id: string;
    readonly roles: readonly string[];
    /** Each of its standard roles then holds only for these, as a scoped role does. */
    readonly serverGroups?: readonly string[];
  };
}

/** All that an operation may reach beside the tree. */
export interface Scope {
  readonly caller: Caller;
  readonly machine: Machine;
  /** The controller that runs the operation. */
  readonly controller: { readonly hostName: string; readonly master: boolean; readonly adminOnly: boolean };
  readonly content: ContentAccess;
  /** Present where requests come in. Whatever lies under `/host=` is then asked of that host. */
  readonly hosts?: HostAccess;
  /** Present where a host runs an operation on its own subtree. */
  readonly servers?: ServerAccess;
  /** The file behind the operation's address: a host's own, or on the master the domain's. */
  readonly file?: ConfigurationAccess;
  /** Present in a running controller. */
  readonly control?: ControllerAccess;
  /** What the controller that runs the operation is doing. */
  readonly activities?: Activities;
  /** Present where requests come in. */
  readonly rollouts?: RolloutAccess;
  /** Present where a master's requests come in. */
  readonly knownHosts?: KnownHosts;
  /** Present where the requests of a master with an installation come in. */
  readonly adminServers?: AdminServers;
  /** Present where a master's requests come in. */
  readonly tokens?: Tokens;
  /** Present while a request's writes are drafted. */
  readonly guard?: WriteGuard;
  /** Present in a request that writes. */
  readonly starter?: Starter;
}

/** Whoever has asked for a change, which may be saved long afterwards. */
export interface Starter {
  readonly roles: readonly Role[];
  /** Throws a refusal if they have lost the right meanwhile. */
  confirm(): void;
}

/** Each throws a refusal unless the caller's roles allow it. */
export interface WriteGuard {
  checkWrite(operation: Operation, tree: Resource): void;
  checkChange(operation: Operation, before: Resource, after: Resource): void;
}

export interface ConfigurationAccess {
  /** As last saved. */
  readonly bytes: Uint8Array;
  readonly snapshots: SnapshotAccess;
  /** Only a master's domain file has them. */
  readonly revisions?: RevisionAccess;
  /** The file as it would be with this tree. */
  textOf(tree: Resource): string;
  /** Rejects where the file cannot hold this tree, or has been edited by hand. */
  check(tree: Resource): Promise<void>;
}

export interface SnapshotAccess {
  readonly folder: string;
  names(): string[];
  /** Returns the new file's path. */
  take(bytes: Uint8Array, name?: string, comment?: string): Promise<string>;
  delete(name: string): Promise<void>;
}

export type HostState = 'running' | 'reload-required' | 'stopping';

/** `reload` and `shutdown` resolve once they are certain, and act after the caller has been answered. */
export interface ControllerAccess {
  readonly uuid: string;
  state(): HostState;
  reload(reload: Reload): Promise<void>;
  shutdown(shutdown: Shutdown): Promise<void>;
}

export interface Shutdown {
  readonly restart: boolean;
  readonly keepServers: boolean;
  /** The milliseconds that WildFly servers' requests get to finish. */
  readonly drainTime?: number;
}

export interface Reload {
  readonly adminOnly: boolean;
  readonly restartServers: boolean;
  readonly domain: FileChoice;
  readonly host: FileChoice;
}

export interface FileChoice {
  /** Another file, or a copy in the history, to start from. */
  readonly name?: string;
  /** Whether a read-only file's changes so far are kept. */
  readonly keepChanges: boolean;
}

/** Content is named by its SHA-1 in lower-case hex. */
export interface ContentAccess {
  has(hash: string): Promise<boolean>;
  path(hash: string): string;
  add(bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string>;
  /** Makes one pass over the repository. Present in a running controller. */
  readonly cleanUp?: () => Promise<Sweep>;
}

/** The folders of the unused content that a pass has left for a later one, and of what it has deleted. */
export interface Sweep {
  readonly marked: readonly string[];
  readonly deleted: readonly string[];
}

export interface HostAccess {
  /** The connected hosts, sorted. */
  names(): readonly string[];
  /** Runs a read or a runtime operation whose address begins with that host. Rejects with an OperationError. */
  execute(host: string, operation: Operation): Promise<Answer>;
}
