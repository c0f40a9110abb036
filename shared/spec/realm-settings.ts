import type { LdapAuthentication, LdapAuthorization } from '../security/ldap/settings.ts';
import type { TrustSource } from '../tls/settings.ts';

/** Who may use one management port, with expressions resolved. It has at most one source of passwords. */
export interface RealmSettings {
  /** The name that passwords are hashed with. */
  readonly name: string;
  readonly users?: UsersFile;
  /** Passwords by user. */
  readonly inlineUsers?: ReadonlyMap<string, string>;
  readonly plugIn?: PlugInSettings;
  readonly ldap?: LdapAuthentication;
  readonly groupsFile?: string;
  readonly groupsLdap?: LdapAuthorization;
  readonly groupsPlugIn?: PlugInSettings;
  /** Each of a user's groups is also a role of its identity. */
  readonly mapsGroupsToRoles?: true;
  /** Present where a client certificate that the port trusts is a login. */
  readonly certificates?: CertificateUsers;
  /** What the HTTP API offers. By default Digest, or Basic where the realm holds no hashes. */
  readonly httpSchemes?: readonly HttpScheme[];
  /** Whether a user on this machine may prove itself through the file system. */
  readonly local: boolean;
  /** By default every local user is `$local`, and has no groups. */
  readonly localUsers?: LocalUsers;
  /** The interface names no realm, so `--allow-anonymous` opens it. */
  readonly unnamed?: true;
}

export type HttpScheme = 'digest' | 'basic';

export interface UsersFile {
  readonly file: string;
  readonly plainText: boolean;
}

export interface LocalUsers {
  readonly defaultUser: string;
  /** The other names that a local user may give. `*` is any. */
  readonly allowed: readonly string[];
  readonly loadsGroups: boolean;
}

export interface PlugInSettings {
  /** The first of these files that exports `name` is used. */
  readonly modules: readonly string[];
  readonly name: string;
  readonly properties: Readonly<Record<string, string>>;
}

export interface CertificateUsers {
  /** Takes the user's name from one attribute of the subject. By default it is the whole subject. */
  readonly decoder?: SubjectDecoder;
  /** Beside being trusted, a certificate must itself be in this store. */
  readonly listedIn?: TrustSource;
  /** The realm's groups are only for those with a password. */
  readonly groupless?: true;
}

export interface SubjectDecoder {
  /** As OpenSSL abbreviates it, such as `CN`. */
  readonly attribute: string;
  readonly start: number;
  readonly most: number;
  readonly reverse: boolean;
  readonly joiner: string;
}

export const LOCAL_USER = '$local';

/** Read from beside the users file, where a realm names no source of groups. */
export const GROUPS_FILE = 'mgmt-groups.properties';
