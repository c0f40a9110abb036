import type { Logger } from 'pino';
import type { GroupSource, PasswordSource } from '../sources.ts';
import { LdapGroups, LdapUsers } from './directory.ts';
import type { LdapAuthentication, LdapAuthorization } from './settings.ts';

const MOST_REMEMBERED = 1000;
const SAFE_URL = /^(ldaps:|ldap:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?\/?$)/;

export interface LdapSettings {
  readonly authentication?: LdapAuthentication;
  readonly authorization?: LdapAuthorization;
}

export function ldapSources(
  { authentication, authorization }: LdapSettings,
  log: Logger,
): { passwords?: PasswordSource; groups?: GroupSource } {
  const urls = new Set([authentication, authorization].flatMap((part) => part?.connection.urls ?? []));
  for (const url of [...urls].filter((each) => !SAFE_URL.test(each))) {
    log.warn(`Passwords and groups travel to and from ${url} in the clear. Use an ldaps URL.`);
  }
  const users = authentication && new LdapUsers(authentication, log);
  const groups = authorization && new LdapGroups(authorization, log);
  /** The entries that recent logins have found, the newest last. */
  const dns = new Map<string, string>();
  return {
    passwords: users && {
      async verify(user, password) {
        const found = await users.check(user, password);
        if (!found) return undefined;
        dns.delete(found.name);
        dns.set(found.name, found.dn);
        const [oldest = ''] = dns.keys();
        if (dns.size > MOST_REMEMBERED) dns.delete(oldest);
        return found.name;
      },
    },
    groups: groups && { groupsOf: (user) => groups.groupsOf(user, dns.get(user)) },
  };
}
