import type { StateFormat } from '../../storage/state-file.ts';

/** What is kept of a token. Times are in ISO 8601. */
export interface TokenRecord {
  readonly id: string;
  readonly name: string;
  /** The SHA-256 of the token's text, in hex. */
  readonly hash: string;
  readonly roles: readonly string[];
  /** Null where its roles hold for the whole domain. */
  readonly serverGroups: readonly string[] | null;
  readonly maker: string;
  readonly created: string;
  /** Null for a token that never expires. */
  readonly expires: string | null;
}

export interface TokenState {
  readonly tokens: readonly TokenRecord[];
}

export const TOKENS_FORMAT: StateFormat<TokenState> = {
  format: 1,
  isWhole: ({ tokens }) =>
    tokens.every(
      ({ id, name, hash, roles, serverGroups, maker, created, expires }) =>
        [id, name, maker, created, ...roles].every((text) => typeof text === 'string') &&
        Array.isArray(roles) &&
        (serverGroups === null || Array.isArray(serverGroups)) &&
        /^[0-9a-f]{64}$/.test(hash) &&
        (expires === null || !Number.isNaN(Date.parse(expires))),
    ),
};
