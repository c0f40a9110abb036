import type { KeyObject, X509Certificate } from 'node:crypto';

/** What a store holds, in any of its formats. */
export interface Contents {
  readonly keys: readonly StoredKey[];
  readonly certificates: readonly X509Certificate[];
}

export interface StoredKey {
  readonly alias?: string;
  /** Each key may have a password of its own, so only the chosen one is opened. */
  open(password: string | undefined): KeyObject;
}

export const WRONG_PASSWORD = 'its password is wrong, or the file is damaged.';
export const WRONG_KEY_PASSWORD = 'the password of its key is wrong or missing.';
