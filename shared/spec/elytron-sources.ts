import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { elytronLdapOf } from '../security/ldap/elytron-settings.ts';
import type { ElytronElement } from './elytron.ts';
import type { Paths } from './paths.ts';
import { GROUPS_FILE, type RealmSettings, type SubjectDecoder } from './realm-settings.ts';
import type { Resolved, SettingError } from './resolved.ts';

export type RealmPart = Partial<Omit<RealmSettings, 'local'>>;

interface Place {
  readonly elytron: ElytronElement;
  readonly paths: Paths;
}

const REALMS = 'security-realms/*';
const GROUPS = 'groups';

/** The accounts in one `<realm>` of a security domain. `announced` is the name that its mechanism gives it. */
export function passwordsIn(
  member: Resolved,
  announced: string | undefined,
  place: Place,
): RealmPart | undefined {
  const { users, groups } = halvesOf(member, place);
  if (users.kind === 'identity-realm') return undefined;
  if (users.kind === 'ldap-realm') {
    const ldap = elytronLdapOf(users, GROUPS, place.elytron, place.paths).authentication;
    return { name: announced ?? users.settings.name, ldap, ...groupsIn(groups, member, place) };
  }
  if (users.kind !== 'properties-realm')
    throw unusable(users, 'passwords', 'a properties-realm or an ldap-realm');
  const source = users.at('users-properties')[0]?.settings;
  if (!source) throw users.settings.fault('users-properties', 'It is missing. Name the users file there.');
  if ((users.settings.text('hash-encoding') ?? 'hex').toLowerCase() !== 'hex') {
    throw users.settings.fault('hash-encoding', 'Reeve reads only hex. Remove it, and run bin/add-user.sh.');
  }
  const file = place.paths.locate(source);
  return {
    name: source.text('digest-realm-name') ?? announced ?? users.settings.name,
    users: { file, plainText: source.flag('plain-text') ?? false },
    ...(groupsIn(groups, member, place) ?? { groupsFile: join(dirname(file), GROUPS_FILE) }),
  };
}

/** The holders of certificates in one `<realm>` of a security domain. */
export function certificatesIn(
  member: Resolved,
  decoder: SubjectDecoder | undefined,
  place: Place,
): RealmPart {
  const { users, groups } = halvesOf(member, place);
  if (users.kind !== 'key-store-realm') throw unusable(users, 'certificates', 'a key-store-realm');
  const store = place.elytron.namedBy(users.settings, 'key-store', 'tls/key-stores/*');
  const [file, credential] = [store.at('file')[0]?.settings, store.at('credential-reference')[0]?.settings];
  if (!file || store.settings.has('alias-filter') || credential?.has('store')) {
    const problem =
      'Reeve reads only a whole <file>, with its password in clear-text or an encrypted expression.';
    throw store.settings.fault('The key store', problem);
  }
  const listedIn = { file: place.paths.locate(file), password: credential?.text('clear-text') };
  return { certificates: { listedIn, decoder }, ...groupsIn(groups, member, place) };
}

/** The realm that checks a user, and the one that knows its groups. */
function halvesOf(member: Resolved, { elytron }: Place): { users: ElytronElement; groups: ElytronElement } {
  const realm = uncached(elytron.namedBy(member, 'name', REALMS), elytron);
  for (const source of [member, realm.settings]) {
    const setting = ['principal-transformer', 'authorization-realms', 'role-mapper'].find((name) =>
      source.has(name),
    );
    if (setting && realm.kind !== 'identity-realm')
      throw source.fault(setting, 'Reeve cannot honour it. Remove it.');
  }
  if (realm.kind !== 'aggregate-realm') return { users: realm, groups: realm };
  const half = (name: string): ElytronElement =>
    uncached(elytron.namedBy(realm.settings, name, REALMS), elytron);
  return { users: half('authentication-realm'), groups: half('authorization-realm') };
}

function uncached(realm: ElytronElement, elytron: ElytronElement): ElytronElement {
  return realm.kind === 'caching-realm' ? elytron.namedBy(realm.settings, 'realm', REALMS) : realm;
}

function groupsIn(realm: ElytronElement, member: Resolved, { elytron, paths }: Place): RealmPart | undefined {
  if (realm.kind === 'key-store-realm') return undefined;
  if (realm.kind === 'ldap-realm') {
    const mappedTo = (attribute: string): RealmPart['groupsLdap'] =>
      elytronLdapOf(realm, attribute, elytron, paths).authorization;
    const roles = mappedTo(roleAttribute(member, elytron));
    const groupsLdap = mappedTo(GROUPS) ?? roles;
    const areRoles = isDeepStrictEqual(groupsLdap, roles);
    return groupsLdap && { groupsLdap, ...(areRoles && { mapsGroupsToRoles: true }) };
  }
  if (realm.kind !== 'properties-realm')
    throw unusable(realm, 'groups', 'a properties-realm or an ldap-realm');
  const file = realm.at('groups-properties')[0]?.settings;
  const attribute = realm.settings.text('groups-attribute') ?? GROUPS;
  const areRoles = roleAttribute(member, elytron) === attribute;
  return file && { groupsFile: paths.locate(file), ...(areRoles && { mapsGroupsToRoles: true }) };
}

/** The attribute of an identity that holds its roles. */
function roleAttribute(member: Resolved, elytron: ElytronElement): string {
  if (!member.has('role-decoder')) return 'Roles';
  const { kind, settings } = elytron.namedBy(member, 'role-decoder', 'mappers/*');
  if (kind === 'simple-role-decoder') return settings.required('attribute');
  throw member.fault('role-decoder', `Reeve has no ${kind}. Use a simple-role-decoder.`);
}

function unusable({ kind, settings }: ElytronElement, what: string, instead: string): SettingError {
  const plugIn = /^(jaas|custom)/.test(kind) ? ', or a security-realm with a <plug-in> in JavaScript' : '';
  return settings.fault('The kind', `Reeve cannot look ${what} up in a ${kind}. Use ${instead}${plugIn}.`);
}
