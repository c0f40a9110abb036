// What WildFly's two ways to configure LDAP have in common.
import type { Resolved } from '../../spec/resolved.ts';
import type { LdapConnection } from './settings.ts';

const CONNECT_TIMEOUT = 'com.sun.jndi.ldap.connect.timeout';
const READ_TIMEOUT = 'com.sun.jndi.ldap.read.timeout';
const HARMLESS = /^(com\.sun\.jndi\.ldap\.connect\.pool|java\.naming\.ldap\.(version|attributes\.binary)$)/;
const URL_FORM = /^ldaps?:\/\/(\[[0-9a-f:.]+\]|[\w.-]+)(:\d{1,5})?\/?$/;
const ATTRIBUTE = /^[a-z][\w-]*$/i;

export const USUAL_TIMEOUT = 5000;
export const LONGEST_TIMEOUT = 600_000;

export function urlsOf(source: Resolved): string[] {
  const urls = source.required('url').toLowerCase().trim().split(/\s+/);
  if (urls.every((url) => URL_FORM.test(url) && URL.canParse(url))) return urls;
  throw source.fault('url', 'It must be ldap://HOST[:PORT] or ldaps://HOST[:PORT], with no DN behind it.');
}

/** JNDI takes 0 for no limit, which would let a silent directory hold logins for ever. */
export function timeoutsOf(
  source: Resolved,
  properties: readonly (readonly [string, string])[],
): Pick<LdapConnection, 'connectTimeout' | 'readTimeout'> {
  const given = new Map(properties);
  const other = [...given.keys()].find(
    (name) => name !== CONNECT_TIMEOUT && name !== READ_TIMEOUT && !HARMLESS.test(name),
  );
  if (other)
    throw source.fault('properties', `Reeve cannot honour ${other}. Remove it; for TLS use an ldaps URL.`);
  const timeout = (name: string): number => {
    const text = given.get(name)?.trim() ?? '0';
    if (/^\d+$/.test(text) && Number(text) <= LONGEST_TIMEOUT) return Number(text) || USUAL_TIMEOUT;
    throw source.fault('properties', `${name} must be milliseconds, from 0 to ${LONGEST_TIMEOUT}.`);
  };
  return { connectTimeout: timeout(CONNECT_TIMEOUT), readTimeout: timeout(READ_TIMEOUT) };
}

export function accountOf(source: Resolved, attribute: string, password?: string): LdapConnection['account'] {
  const dn = source.text(attribute);
  if (dn === undefined) return undefined;
  if (!dn.trim()) throw source.fault(attribute, 'It is empty. Remove it to search anonymously.');
  if (password) return { dn, password };
  throw source.fault(attribute, 'It has no password. Give it one, or remove it to search anonymously.');
}

export function refuseReferrals(source: Resolved, attribute: string): void {
  if ((source.text(attribute) ?? 'ignore').toLowerCase() === 'ignore') return;
  throw source.fault(
    attribute,
    'Reeve follows no referrals. Remove it, and name a server that has all the entries.',
  );
}

export function refuseEmptyPasswords(source: Resolved, attribute: string): void {
  if (!source.flag(attribute)) return;
  throw source.fault(attribute, 'A directory may take an empty password for any user. Remove it.');
}

export function attributeName(source: Resolved, setting: string): string | undefined {
  return source.parsed(setting, "an LDAP attribute's name", (text) =>
    ATTRIBUTE.test(text) ? text : undefined,
  );
}

/** One without a placeholder would find the same entries for everybody. */
export function filterOf(source: Resolved, setting: string, placeholder = /\{0\}/): string | undefined {
  const filter = source.text(setting)?.trim();
  if (filter === undefined) return undefined;
  if (!placeholder.test(filter)) throw source.fault(setting, "It needs {0} where the user's name goes.");
  if (filter.split('(').length === filter.split(')').length) return filter;
  throw source.fault(setting, 'Its parentheses do not pair up.');
}
