import type { KeySource, TrustSource } from '../../tls/settings.ts';

/** Stands for an entry's own name wherever an attribute is asked for. */
export const DN = 'dn';

export interface LdapConnection {
  readonly name: string;
  /** Tried in turn. */
  readonly urls: readonly string[];
  /** Without it, searches are anonymous. */
  readonly account?: { readonly dn: string; readonly password: string };
  readonly connectTimeout: number;
  readonly readTimeout: number;
  /** Without it, an `ldaps` server must be vouched for by an authority that Node trusts. */
  readonly trust?: TrustSource;
  readonly identity?: KeySource;
}

export interface Search {
  readonly base: string;
  readonly recursive: boolean;
  /** `{0}` stands for a name, and `{1}` for a DN. */
  readonly filter: string;
}

export interface UserSearch extends Search {
  readonly dnAttribute: string;
}

/** How the groups of a user, or of a group, are found. */
export type Membership =
  | ({ readonly type: 'search' } & Search)
  /** An attribute of the member holds their DNs. */
  | { readonly type: 'reference'; readonly attribute: string; readonly skipsMissing: boolean }
  /** The member's own entry holds their names. */
  | { readonly type: 'own' };

export interface GroupRule {
  readonly membership: Membership;
  /** The attribute with a group's name. */
  readonly from: string;
  /** That attribute holds a DN, and this part of it is the name. */
  readonly rdn?: string;
  /** How many levels of groups around groups count. */
  readonly depth: number;
  /** What `{0}` and `{1}` are when the member is a group. */
  readonly nameAttribute: string;
  readonly dnAttribute: string;
}

export interface LdapAuthentication {
  readonly connection: LdapConnection;
  readonly search: UserSearch;
  /** Holds the directory's own spelling of the user's name. */
  readonly nameAttribute: string;
}

export interface LdapAuthorization {
  readonly connection: LdapConnection;
  /** Absent where a user's name is its DN. */
  readonly search?: UserSearch;
  /** The user is looked up even if its login has found a DN. */
  readonly force: boolean;
  readonly rules: readonly GroupRule[];
}

export const DEEPEST_NESTING = 32;
