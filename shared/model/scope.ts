import type { Machine } from '../spec/machine.ts';
import type { Answer, Operation } from './operation.ts';
import type { ServerAccess } from './server-access.ts';

export interface Caller {
  /** `$local` for a user who proved itself through the file system. */
  readonly user: string;
  readonly realm: string;
  /** The network address that the request came from. */
  readonly origin: string;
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
}

/** Content is named by its SHA-1 in lower-case hex. */
export interface ContentAccess {
  has(hash: string): Promise<boolean>;
  add(bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string>;
}

export interface HostAccess {
  /** The connected hosts, sorted. */
  names(): readonly string[];
  /** Runs a read or a runtime operation whose address begins with that host. Rejects with an OperationError. */
  execute(host: string, operation: Operation): Promise<Answer>;
}
