import type { RealmSettings } from './controller-settings.ts';
import { elytronRealm } from './elytron-realms.ts';
import type { Paths } from './paths.ts';
import type { Resolved } from './resolved.ts';

const LOCAL_ONLY: RealmSettings = { name: 'ManagementRealm', local: true, unnamed: true };

/** Who may use a management interface. One that names no realm admits only users on this machine. */
export function realmOf(listener: Resolved, host: Resolved, paths: Paths): RealmSettings {
  const realm = securityRealmOf(listener, host);
  return (
    elytronRealm(listener, host, paths) ?? (realm ? legacyRealm(realm, listener, host, paths) : LOCAL_ONLY)
  );
}

/** The realm that a management interface or `<remote>` names, if it names one. */
export function securityRealmOf(source: Resolved, host: Resolved): Resolved | undefined {
  const name = source.text('security-realm');
  if (name === undefined) return undefined;
  const realm = host.child('core-service', 'management')?.child('security-realm', name);
  if (realm) return realm;
  throw source.fault('security-realm', `This host has no security realm ${name}. Add it, or choose another.`);
}

function legacyRealm(realm: Resolved, listener: Resolved, host: Resolved, paths: Paths): RealmSettings {
  refuseUnsupported(realm, listener);
  const file = realm.child('authentication', 'properties');
  // The oldest schemas have no <local>, and always admit local users.
  const alwaysLocal = host.child('core-service', 'management')?.flag('always-local') ?? false;
  return {
    name: realm.name,
    ...(file && { users: { file: paths.locate(file), plainText: file.flag('plain-text') ?? false } }),
    local: !file || alwaysLocal || realm.child('authentication', 'local') !== undefined,
  };
}

function refuseUnsupported(realm: Resolved, listener: Resolved): void {
  const features = realm.texts('unsupported');
  const check = features.find((feature) => feature.startsWith('authentication/'))?.replace(/.*\//, '');
  if (check) {
    const remedy = 'Use <properties> or <local>, and make accounts with bin/add-user.sh.';
    throw realm.fault('authentication', `Reeve cannot check users by <${check}>. ${remedy}`);
  }
  // On an HTTP interface the key serves only secure-port.
  if (listener.name === 'native-interface' && features.includes('server-identities/ssl')) {
    throw realm.fault(
      'server-identities',
      'Reeve cannot serve TLS from <ssl>. Remove it to listen without TLS.',
    );
  }
}
