import type { X509Certificate } from 'node:crypto';
import type { Caller } from '../model/scope.ts';
import type { Openness } from './openness.ts';

/** The other end of a connection. */
export interface Peer {
  readonly origin: string;
  /** Nobody else can read the connection: it is TLS, or stays on this machine. */
  readonly isPrivate: boolean;
  /** Present where it has shown one that the port's trust store vouches for. */
  readonly certificate?: X509Certificate;
}

/** Who a client says it is, and what it shows for that. */
export type Claim =
  /** `holds` says whether the client has shown that it knows this hash of the account. */
  | { readonly type: 'proof'; readonly user: string; readonly holds: (hash: string) => boolean }
  | { readonly type: 'password'; readonly user: string; readonly password: string }
  | { readonly type: 'token'; readonly token: string }
  | { readonly type: 'certificate' }
  /** It has read the challenge file. With no name it is the realm's default user. */
  | { readonly type: 'local'; readonly user?: string }
  | { readonly type: 'anonymous' };

export interface Terms {
  /** The name that passwords are hashed with. */
  readonly realm: string;
  /** `proof` where the realm holds hashes, `password` where it can only check one, as with LDAP. */
  readonly accounts: 'proof' | 'password' | 'none';
}

/** Every login at one port passes here, over gRPC and HTTP alike. Failures are slowed and audited. */
export interface Doorkeeper {
  readonly openness: Openness;
  terms(): Promise<Terms>;
  /** Rejects with `NotAuthenticated`. A password or a token from a peer that is not private is refused. */
  admit(claim: Claim, peer: Peer): Promise<Caller>;
  /** Logs and audits a login that failed before it came to `admit`, such as a wrong proof of being local. */
  refused(claim: { readonly type: Claim['type']; readonly user?: string }, peer: Peer, reason: string): void;
}
