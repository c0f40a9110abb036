import { dirname, isAbsolute, join } from 'node:path';
import { ldapAuthenticationOf, ldapAuthorizationOf } from '../security/ldap/legacy-settings.ts';
import { elytronRealm } from './elytron-realms.ts';
import type { Paths } from './paths.ts';
import { GROUPS_FILE, LOCAL_USER, type PlugInSettings, type RealmSettings } from './realm-settings.ts';
import type { Resolved } from './resolved.ts';

const LOCAL_ONLY: RealmSettings = { name: 'ManagementRealm', local: true, unnamed: true };

const REPLACEMENTS: Readonly<Record<string, string>> = {
  jaas: '<jaas>, whose login modules need a JVM. Use <ldap>, or a <plug-in> in JavaScript',
  kerberos: '<kerberos>. Use <ldap> with the same directory, or a <truststore>',
};

/** Who may use a management interface. One that names no realm admits only users on this machine. */
export function realmOf(listener: Resolved, host: Resolved, paths: Paths): RealmSettings {
  const realm = securityRealmOf(listener, host);
  return elytronRealm(listener, host, paths) ?? (realm ? legacyRealm(realm, host, paths) : LOCAL_ONLY);
}

/** The realm that a management interface or `<remote>` names, if it names one. */
export function securityRealmOf(source: Resolved, host: Resolved): Resolved | undefined {
  const name = source.text('security-realm');
  if (name === undefined) return undefined;
  const realm = host.child('core-service', 'management')?.child('security-realm', name);
  if (realm) return realm;
  throw source.fault('security-realm', `This host has no security realm ${name}. Add it, or choose another.`);
}

function legacyRealm(realm: Resolved, host: Resolved, paths: Paths): RealmSettings {
  refuseUnsupported(realm);
  const passwords = passwordsOf(realm, host, paths);
  const groups = groupsOf(realm, host, paths);
  const local = realm.child('authentication', 'local');
  // The oldest schemas have no <local>, and always admit local users.
  const alwaysLocal = host.child('core-service', 'management')?.flag('always-local') ?? false;
  return {
    name: realm.name,
    ...passwords,
    ...(groups ?? (passwords?.users && { groupsFile: join(dirname(passwords.users.file), GROUPS_FILE) })),
    ...(groups && (realm.flag('map-groups-to-roles') ?? true) && { mapsGroupsToRoles: true }),
    ...(realm.child('authentication', 'truststore') && { certificates: {} }),
    local: local !== undefined || alwaysLocal || realm.children('authentication').length === 0,
    ...(local && { localUsers: localUsersOf(local) }),
  };
}

function localUsersOf(local: Resolved): RealmSettings['localUsers'] {
  const allowed = (local.text('allowed-users') ?? '').split(',').map((name) => name.trim());
  return {
    defaultUser: local.text('default-user') || LOCAL_USER,
    allowed: allowed.filter((name) => name !== ''),
    loadsGroups: !local.flag('skip-group-loading'),
  };
}

function passwordsOf(realm: Resolved, host: Resolved, paths: Paths): Partial<RealmSettings> | undefined {
  const source = onlySource(realm, 'authentication');
  if (!source) return undefined;
  if (source.name === 'plug-in') return { plugIn: plugInOf(source, realm, paths) };
  if (source.name === 'ldap') return { ldap: ldapAuthenticationOf(source, host, paths) };
  if (source.name === 'users') {
    return {
      inlineUsers: new Map(source.children('user').map((user) => [user.name, user.required('password')])),
    };
  }
  return { users: { file: paths.locate(source), plainText: source.flag('plain-text') ?? false } };
}

function groupsOf(realm: Resolved, host: Resolved, paths: Paths): Partial<RealmSettings> | undefined {
  const source = onlySource(realm, 'authorization');
  if (!source) return undefined;
  if (source.name === 'plug-in') return { groupsPlugIn: plugInOf(source, realm, paths) };
  if (source.name === 'ldap') return { groupsLdap: ldapAuthorizationOf(source, host, paths) };
  return { groupsFile: paths.locate(source) };
}

function onlySource(realm: Resolved, section: string): Resolved | undefined {
  const sources = realm.children(section).filter(({ name }) => name !== 'local' && name !== 'truststore');
  if (sources.length <= 1) return sources[0];
  const names = sources.map(({ name }) => `<${name}>`).join(' and ');
  throw realm.fault(section, `It has ${names}, and a realm takes one of them. Remove the rest.`);
}

function plugInOf(source: Resolved, realm: Resolved, paths: Paths): PlugInSettings {
  const modules = realm.children('plug-in').map(({ name: path }) => {
    if (!/\.[cm]?js$/.test(path)) {
      const remedy = 'Reeve cannot load Java: name a file that ends in .mjs, .cjs or .js (docs/realms.md).';
      throw realm.fault('plug-ins', `${path} is not a JavaScript module. ${remedy}`);
    }
    const place = { path, 'relative-to': isAbsolute(path) ? null : 'jboss.domain.config.dir' };
    return paths.locate(realm.part(place) ?? realm);
  });
  if (modules.length === 0) {
    throw realm.fault(
      'plug-ins',
      'It names no module. Add <plug-ins><plug-in module="FILE.mjs"/></plug-ins>.',
    );
  }
  return {
    modules,
    name: source.required('name'),
    properties: Object.fromEntries(source.entries('properties')),
  };
}

function refuseUnsupported(realm: Resolved): void {
  for (const [section = '', kind = ''] of realm.texts('unsupported').map((feature) => feature.split('/'))) {
    if (section === 'server-identities') continue;
    throw realm.fault(section, `Reeve cannot check users by ${REPLACEMENTS[kind] ?? `<${kind}>`}.`);
  }
}
