import type { Paths } from '../../spec/paths.ts';
import { securityRealmOf } from '../../spec/realms.ts';
import type { Resolved } from '../../spec/resolved.ts';
import { realmIdentity, realmTrust, referencedPassword } from '../../tls/realm-stores.ts';
import {
  accountOf,
  attributeName,
  filterOf,
  refuseEmptyPasswords,
  refuseReferrals,
  timeoutsOf,
  urlsOf,
} from './checks.ts';
import {
  DEEPEST_NESTING,
  DN,
  type GroupRule,
  type LdapAuthentication,
  type LdapAuthorization,
  type LdapConnection,
  type Search,
  type UserSearch,
} from './settings.ts';

/** From a security realm's `<authentication><ldap>`. */
export function ldapAuthenticationOf(ldap: Resolved, host: Resolved, paths: Paths): LdapAuthentication {
  refuseEmptyPasswords(ldap, 'allow-empty-passwords');
  const attribute = attributeName(ldap, 'username-attribute');
  const filter = attribute ? `(${attribute}={0})` : filterOf(ldap, 'advanced-filter');
  if (!filter) throw ldap.fault('username-attribute', 'Give it <username-filter> or <advanced-filter>.');
  const nameAttribute =
    attributeName(ldap, 'username-load') ?? /(?:^|\()([\w-]+)=\{0\}(?:\)|$)/.exec(filter)?.[1];
  if (!nameAttribute) {
    throw ldap.fault(
      'advanced-filter',
      "It does not show which attribute is a user's name. Add username-load.",
    );
  }
  return {
    connection: connectionOf(ldap, host, paths),
    search: { ...searchOf(ldap, filter), dnAttribute: attributeName(ldap, 'user-dn') ?? DN },
    nameAttribute,
  };
}

/** From a security realm's `<authorization><ldap>`. */
export function ldapAuthorizationOf(ldap: Resolved, host: Resolved, paths: Paths): LdapAuthorization {
  const [finder] = ldap.children('username-to-dn');
  const [groups] = ldap.children('group-search');
  if (!groups) throw ldap.fault('group-search', 'It has none. Add <group-search>.');
  return {
    connection: connectionOf(ldap, host, paths),
    search: finder && userSearchOf(finder),
    force: finder?.flag('force') ?? false,
    rules: [ruleOf(groups)],
  };
}

function userSearchOf(finder: Resolved): UserSearch | undefined {
  if (finder.name === 'username-is-dn') return undefined;
  const filter = filterOf(finder, 'filter') ?? `(${attributeName(finder, 'attribute') ?? 'uid'}={0})`;
  return { ...searchOf(finder, filter), dnAttribute: attributeName(finder, 'user-dn-attribute') ?? DN };
}

function ruleOf(groups: Resolved): GroupRule {
  const nameAttribute = attributeName(groups, 'group-name-attribute') ?? 'uid';
  const isSimple = isSimpleMode(groups, 'group-name') ?? true;
  const rule = {
    from: isSimple ? nameAttribute : DN,
    depth: groups.flag('iterative') ? DEEPEST_NESTING : 0,
    nameAttribute,
    dnAttribute: attributeName(groups, 'group-dn-attribute') ?? DN,
  };
  if (groups.name === 'group-to-principal') {
    const member = isSimpleMode(groups, 'search-by') ? '{0}' : '{1}';
    const filter = `(${attributeName(groups, 'principal-attribute') ?? 'member'}=${member})`;
    return { ...rule, membership: { type: 'search', ...searchOf(groups, filter) } };
  }
  const attribute = attributeName(groups, 'group-attribute') ?? 'memberOf';
  const membership = {
    type: 'reference',
    attribute,
    skipsMissing: groups.flag('skip-missing-groups') ?? false,
  } as const;
  if (!isSimple || !groups.flag('parse-group-name-from-dn')) return { ...rule, membership };
  return rule.depth > 0
    ? { ...rule, membership, from: DN, rdn: nameAttribute }
    : { ...rule, membership: { type: 'own' }, from: attribute, rdn: nameAttribute };
}

function isSimpleMode(source: Resolved, setting: string): boolean | undefined {
  const modes = new Map([
    ['SIMPLE', true],
    ['DISTINGUISHED_NAME', false],
  ]);
  return source.parsed(setting, 'SIMPLE or DISTINGUISHED_NAME', (text) => modes.get(text.toUpperCase()));
}

function searchOf(source: Resolved, filter: string): Search {
  return { base: source.required('base-dn'), recursive: source.flag('recursive') ?? false, filter };
}

function connectionOf(ldap: Resolved, host: Resolved, paths: Paths): LdapConnection {
  const name = ldap.required('connection');
  const source = host.child('core-service', 'management')?.child('ldap-connection', name);
  if (!source)
    throw ldap.fault('connection', `<outbound-connections> has no <ldap> named ${name}. Add it there.`);
  refuseReferrals(source, 'referrals');
  const reference = source.part(source.raw('search-credential-reference'));
  const realm = securityRealmOf(source, host);
  return {
    name,
    urls: urlsOf(source),
    account: accountOf(
      source,
      'search-dn',
      reference ? referencedPassword(reference) : source.text('search-credential'),
    ),
    ...timeoutsOf(source, source.entries('properties')),
    trust: realm && realmTrust(realm, paths),
    identity: realm && realmIdentity(realm, paths),
  };
}
