import type { ElytronElement } from '../../spec/elytron.ts';
import type { Paths } from '../../spec/paths.ts';
import type { Resolved } from '../../spec/resolved.ts';
import { elytronStores } from '../../tls/elytron-stores.ts';
import { referencedPassword } from '../../tls/realm-stores.ts';
import {
  accountOf,
  attributeName,
  filterOf,
  LONGEST_TIMEOUT,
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
  type Membership,
} from './settings.ts';

/** From an `<ldap-realm>`. A user's groups are what it maps to `groupsAttribute`, which a role decoder names. */
export function elytronLdapOf(
  realm: ElytronElement,
  groupsAttribute: string,
  elytron: ElytronElement,
  paths: Paths,
): { authentication: LdapAuthentication; authorization?: LdapAuthorization } {
  const [mapping] = realm.at('identity-mapping');
  if (!mapping) throw realm.settings.fault('identity-mapping', 'It has none. Add <identity-mapping>.');
  refuseOtherChecks(realm, mapping);
  const { settings } = mapping;
  const nameAttribute = attributeName(settings, 'rdn-identifier') ?? settings.required('rdn-identifier');
  const search = {
    base: settings.required('search-base-dn'),
    recursive: settings.flag('use-recursive-search') ?? false,
    filter: filterOf(settings, 'filter-name') ?? `(${nameAttribute}={0})`,
    dnAttribute: DN,
  };
  const context = elytron.namedBy(realm.settings, 'dir-context', 'dir-contexts/dir-context');
  const connection = connectionOf(context, elytron, paths);
  const rules = mapping
    .at('attribute-mapping/attribute')
    .map((attribute) => attribute.settings)
    .filter((attribute) => (attribute.text('to') ?? attribute.text('from')) === groupsAttribute)
    .map((attribute) => ruleOf(attribute, search.base));
  return {
    authentication: { connection, search, nameAttribute },
    ...(rules.length > 0 && { authorization: { connection, search, force: false, rules } }),
  };
}

/** A bind checks `userPassword`, so it stands in for a mapper that reads that attribute. */
function refuseOtherChecks({ settings }: ElytronElement, mapping: ElytronElement): void {
  refuseEmptyPasswords(settings, 'allow-blank-password');
  const [other] = ['otp-credential-mapper', 'x509-credential-mapper'].flatMap((name) => mapping.at(name));
  if (other) throw settings.fault(other.kind, 'Reeve checks LDAP users only by a bind. Remove it.');
  const mapper = mapping.at('user-password-mapper')[0]?.settings;
  const readsPassword =
    mapper?.text('from')?.toLowerCase() === 'userpassword' && mapper.flag('verifiable') !== false;
  if (settings.flag('direct-verification') || readsPassword) return;
  throw settings.fault('direct-verification', 'Reeve checks LDAP users only by a bind. Set it to true.');
}

function ruleOf(attribute: Resolved, usersBase: string): GroupRule {
  const membership = membershipOf(attribute, usersBase);
  return {
    membership,
    from: attributeName(attribute, 'from') ?? DN,
    rdn: attributeName(attribute, 'extract-rdn'),
    depth: membership.type === 'own' ? 0 : (attribute.integer('role-recursion', 0, DEEPEST_NESTING) ?? 0),
    nameAttribute: attributeName(attribute, 'role-recursion-name') ?? 'cn',
    dnAttribute: DN,
  };
}

function membershipOf(source: Resolved, usersBase: string): Membership {
  const attribute = attributeName(source, 'reference');
  if (attribute) return { type: 'reference', attribute, skipsMissing: false };
  const filter = filterOf(source, 'filter', /\{[01]\}/);
  if (!filter) return { type: 'own' };
  const base = source.text('filter-base-dn') ?? usersBase;
  return { type: 'search', base, recursive: source.flag('search-recursive') ?? true, filter };
}

function connectionOf(context: ElytronElement, elytron: ElytronElement, paths: Paths): LdapConnection {
  const { settings } = context;
  refuseReferrals(settings, 'referral-mode');
  if (settings.has('authentication-context')) {
    throw settings.fault(
      'authentication-context',
      'Use principal, <credential-reference> and ssl-context instead.',
    );
  }
  const level = settings.text('authentication-level')?.toLowerCase() ?? 'simple';
  if (level !== 'simple' && level !== 'none')
    throw settings.fault('authentication-level', 'Use simple or none.');
  const reference = context.at('credential-reference')[0]?.settings;
  const properties = context
    .at('properties/property')
    .map((property): [string, string] => [property.settings.name, property.settings.text('value') ?? '']);
  const usual = timeoutsOf(settings, properties);
  const tls =
    settings.has('ssl-context') && elytron.namedBy(settings, 'ssl-context', 'tls/client-ssl-contexts/*');
  return {
    name: settings.name,
    urls: urlsOf(settings),
    account:
      level === 'none'
        ? undefined
        : accountOf(settings, 'principal', reference && referencedPassword(reference)),
    connectTimeout: settings.integer('connection-timeout', 0, LONGEST_TIMEOUT) || usual.connectTimeout,
    readTimeout: settings.integer('read-timeout', 0, LONGEST_TIMEOUT) || usual.readTimeout,
    ...(tls && elytronStores(tls, elytron, paths)),
  };
}
