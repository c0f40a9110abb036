import type { X509Certificate } from 'node:crypto';
import type { Caller } from '../model/scope.ts';
import type { AccountList } from './accounts.ts';

// A source that cannot answer rejects. That admits nobody, and its message goes to the log, not to the client.

/** Users whose hashes are at hand, so that no password need travel. */
export interface HashSource {
  current(): Promise<AccountList>;
}

/** Users whose passwords can only be checked. Neither argument is ever empty. */
export interface PasswordSource {
  /** Gives the user's name as the source spells it. Undefined for a wrong password or an unknown user. */
  verify(user: string, password: string): Promise<string | undefined>;
}

export interface GroupSource {
  /** Asked only about a user who has proved itself. */
  groupsOf(user: string): Promise<readonly string[]>;
}

export interface TokenSource {
  /** Throws a `Refusal` that the client may be shown. */
  admit(token: string, origin: string): Caller | Promise<Caller>;
}

export interface Sources {
  readonly users?: HashSource | PasswordSource;
  readonly groups?: GroupSource;
  /** Present where only some of the certificates that the port trusts are users. */
  readonly certificates?: { has(certificate: X509Certificate): Promise<boolean> };
  readonly close?: () => Promise<void>;
}
