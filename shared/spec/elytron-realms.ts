import type { RealmSettings } from './controller-settings.ts';
import { ElytronElement } from './elytron.ts';
import type { Paths } from './paths.ts';
import type { Resolved } from './resolved.ts';

const HTTP_FACTORY = 'http-authentication-factory';
const SASL_FACTORY = 'sasl-authentication-factory';
const LOCAL_MECHANISM = 'JBOSS-LOCAL-USER';
const PASSWORD_MECHANISM = /^(DIGEST|SCRAM|BASIC|PLAIN|FORM)/;

/** The realm behind a management interface's authentication factories, if it names any. */
export function elytronRealm(listener: Resolved, host: Resolved, paths: Paths): RealmSettings | undefined {
  const upgrade = listener.part(listener.raw('http-upgrade'));
  const saslSource = [upgrade, listener].find((source) => source?.has(SASL_FACTORY));
  if (!saslSource && !listener.has(HTTP_FACTORY)) return undefined;

  const elytron = ElytronElement.of(host);
  const behind = (source: Resolved, attribute: string, section: string): RealmSettings =>
    realmBehind(elytron.namedBy(source, attribute, `${section}/${attribute}`), elytron, paths);
  const http = listener.has(HTTP_FACTORY) ? behind(listener, HTTP_FACTORY, 'http') : undefined;
  const sasl = saslSource && behind(saslSource, SASL_FACTORY, 'sasl');
  if (!http || !sasl) return http ?? sasl;
  if (http.users && sasl.users && http.users.file !== sasl.users.file) {
    const problem =
      'It has other accounts than the SASL factory, and a port has one set. Give both one realm.';
    throw listener.fault(HTTP_FACTORY, problem);
  }
  return { ...(http.users ? http : sasl), local: sasl.local };
}

function realmBehind(factory: ElytronElement, elytron: ElytronElement, paths: Paths): RealmSettings {
  const domain = elytron.namedBy(factory.settings, 'security-domain', 'security-domains/security-domain');
  const realms = realmsOf(domain, elytron);
  const { passwords, local } = mechanismsOf(factory, domain);
  const admitsLocal = local && realms.some(({ kind }) => kind === 'identity-realm');
  const chosen = domain.settings.text('default-realm') ?? realms[0]?.settings.name;
  const realm = realms.find(({ kind, settings }) => kind === 'properties-realm' && settings.name === chosen);
  const file = realm?.at('users-properties')[0]?.settings;
  if (!file || !passwords) return { name: 'ManagementRealm', local: admitsLocal };

  if ((realm.settings.text('hash-encoding') ?? 'hex').toLowerCase() !== 'hex') {
    throw realm.settings.fault('hash-encoding', 'Reeve reads only hex. Remove it, and run bin/add-user.sh.');
  }
  const announced = factory.at('mechanism-configuration/mechanism/mechanism-realm')[0]?.settings;
  return {
    name: file.text('digest-realm-name') ?? announced?.text('realm-name') ?? realm.settings.name,
    users: { file: paths.locate(file), plainText: file.flag('plain-text') ?? false },
    local: admitsLocal,
  };
}

function realmsOf(domain: ElytronElement, elytron: ElytronElement): ElytronElement[] {
  return domain.at('realm').map(({ settings }) => {
    const realm = elytron.namedBy(settings, 'name', 'security-realms/*');
    if (realm.kind === 'properties-realm' || realm.kind === 'identity-realm') return realm;
    throw domain.settings.fault(
      `The realm ${settings.name}`,
      `Reeve cannot check users by ${realm.kind}. Use a properties-realm, and make accounts with bin/add-user.sh.`,
    );
  });
}

/** Which ways in a factory offers. One that lists no mechanisms offers all. */
function mechanismsOf(
  factory: ElytronElement,
  domain: ElytronElement,
): { passwords: boolean; local: boolean } {
  const mechanisms = factory.at('mechanism-configuration/mechanism').map(({ settings }) => settings);
  const nameOf = (mechanism: Resolved): string | undefined => mechanism.text('mechanism-name');
  const remote = mechanisms.filter((mechanism) => nameOf(mechanism) !== LOCAL_MECHANISM);
  const mapped = [domain.settings, ...remote].find((source) => source.has('realm-mapper'));
  if (mapped)
    throw mapped.fault('realm-mapper', 'Reeve looks for users only in the default realm. Remove it.');

  const names = mechanisms.map(nameOf);
  if (names.length === 0 || names.includes(undefined)) return { passwords: true, local: true };
  const passwords = names.some((name) => PASSWORD_MECHANISM.test(name ?? ''));
  if (!passwords && remote.length > 0) {
    const problem = `Reeve cannot check users by ${remote.map(nameOf).join(' or ')}. Offer a DIGEST mechanism.`;
    throw factory.settings.fault('The mechanisms', problem);
  }
  // HTTP has no mechanism for local users, so its list says nothing about them.
  return { passwords, local: factory.kind === HTTP_FACTORY || names.includes(LOCAL_MECHANISM) };
}
