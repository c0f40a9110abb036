import { isDeepStrictEqual } from 'node:util';
import { checkDomain, decoderOf } from './elytron-domain.ts';
import { certificatesIn, passwordsIn, type RealmPart } from './elytron-sources.ts';
import { ElytronElement } from './elytron.ts';
import type { Paths } from './paths.ts';
import { type HttpScheme, LOCAL_USER, type RealmSettings } from './realm-settings.ts';
import type { Resolved } from './resolved.ts';

const HTTP_FACTORY = 'http-authentication-factory';
const SASL_FACTORY = 'sasl-authentication-factory';
const LOCAL_MECHANISM = 'JBOSS-LOCAL-USER';
const PASSWORD_MECHANISM = /^(DIGEST|SCRAM|BASIC|PLAIN|FORM)/;
const CERTIFICATE_MECHANISM = /^(CLIENT_CERT|EXTERNAL)$/;

/** The ways in that one factory offers. */
interface Offer {
  readonly passwords: readonly RealmPart[];
  readonly certificates: readonly RealmPart[];
  /** The name of a local user, where those are admitted. */
  readonly localUser?: string;
  /** Empty where it offers every mechanism. */
  readonly mechanisms: readonly string[];
}

/** The realm behind a management interface's authentication factories, if it names any. */
export function elytronRealm(listener: Resolved, host: Resolved, paths: Paths): RealmSettings | undefined {
  const upgrade = listener.part(listener.raw('http-upgrade'));
  const saslSource = [upgrade, listener].find((source) => source?.has(SASL_FACTORY));
  if (!saslSource && !listener.has(HTTP_FACTORY)) return undefined;

  const elytron = ElytronElement.of(host);
  const behind = (source: Resolved, attribute: string, section: string): Offer =>
    offerOf(elytron.namedBy(source, attribute, `${section}/${attribute}`), elytron, paths);
  const http = listener.has(HTTP_FACTORY) ? behind(listener, HTTP_FACTORY, 'http') : undefined;
  const sasl = saslSource && behind(saslSource, SASL_FACTORY, 'sasl');
  const agreed = (kind: 'passwords' | 'certificates'): RealmPart | undefined => {
    const [first, ...rest] = [http, sasl].flatMap((offer) => offer?.[kind] ?? []);
    if (rest.every((part) => isDeepStrictEqual({ ...part, name: '' }, { ...first, name: '' }))) return first;
    const problem = 'Its mechanisms lead to different accounts, and a port has one set. Give them one realm.';
    throw listener.fault(http ? HTTP_FACTORY : SASL_FACTORY, problem);
  };
  const { localUser } = sasl ?? http ?? {};
  const httpSchemes = http && schemesOf(http);
  return {
    name: 'ManagementRealm',
    ...joined(agreed('passwords'), agreed('certificates'), listener),
    ...(httpSchemes && { httpSchemes }),
    local: localUser !== undefined,
    ...(localUser !== undefined &&
      localUser !== LOCAL_USER && {
        localUsers: { defaultUser: localUser, allowed: [], loadsGroups: false },
      }),
  };
}

function joined(
  passwords: RealmPart | undefined,
  holders: RealmPart | undefined,
  listener: Resolved,
): RealmPart {
  if (!passwords || !holders) return passwords ?? holders ?? {};
  const { certificates, ...groups } = holders;
  if (Object.keys(groups).length === 0)
    return { ...passwords, certificates: { ...certificates, groupless: true } };
  if (isDeepStrictEqual({ ...passwords, ...groups }, passwords)) return { ...passwords, certificates };
  const problem = 'Certificates and passwords lead to different groups, and a port has one source of them.';
  throw listener.fault('The authentication factories', `${problem} Give both one authorization realm.`);
}

function schemesOf({ mechanisms }: Offer): HttpScheme[] | undefined {
  const hasDigest = mechanisms.some((name) => name !== 'BASIC' && PASSWORD_MECHANISM.test(name));
  if (mechanisms.includes('BASIC')) return hasDigest ? ['digest', 'basic'] : ['basic'];
  return hasDigest || mechanisms.length === 0 ? undefined : [];
}

function offerOf(factory: ElytronElement, elytron: ElytronElement, paths: Paths): Offer {
  const domain = elytron.namedBy(factory.settings, 'security-domain', 'security-domains/security-domain');
  const listed = factory.at('mechanism-configuration/mechanism');
  const nameOf = ({ settings }: ElytronElement): string => settings.text('mechanism-name') ?? '';
  const remote = listed.filter((mechanism) => nameOf(mechanism) !== LOCAL_MECHANISM);
  checkDomain(domain, remote, elytron);
  const offersAll = listed.length === 0 || listed.map(nameOf).includes('');
  const byPassword = remote.filter((each) => nameOf(each) === '' || PASSWORD_MECHANISM.test(nameOf(each)));
  const byCertificate = remote.filter((each) => CERTIFICATE_MECHANISM.test(nameOf(each)));
  if (remote.length > 0 && byPassword.length + byCertificate.length === 0) {
    const problem = `Reeve cannot check users by ${remote.map(nameOf).join(' or ')}.`;
    throw factory.settings.fault('The mechanisms', `${problem} Offer DIGEST, BASIC or CLIENT_CERT.`);
  }

  const announced = factory
    .at('mechanism-configuration/mechanism/mechanism-realm')[0]
    ?.settings.text('realm-name');
  const place = { elytron, paths };
  const identity = domain
    .at('realm')
    .map(({ settings }) => elytron.namedBy(settings, 'name', 'security-realms/*'))
    .find(({ kind }) => kind === 'identity-realm');
  // HTTP has no mechanism for local users, so its list says nothing about them.
  const offersLocal = offersAll || factory.kind === HTTP_FACTORY || remote.length < listed.length;
  return {
    passwords: (listed.length === 0 ? [undefined] : byPassword).flatMap(
      (mechanism) => passwordsIn(memberFor(mechanism, domain, elytron), announced, place) ?? [],
    ),
    certificates: byCertificate.map((mechanism) =>
      certificatesIn(memberFor(mechanism, domain, elytron), decoderOf(domain, elytron), place),
    ),
    localUser: offersLocal && identity ? identity.settings.text('identity') || LOCAL_USER : undefined,
    mechanisms: offersAll ? [] : listed.map(nameOf),
  };
}

/** The `<realm>` of the domain in which a mechanism looks users up. */
function memberFor(
  mechanism: ElytronElement | undefined,
  domain: ElytronElement,
  elytron: ElytronElement,
): Resolved {
  const sources = mechanism ? [...mechanism.at('mechanism-realm'), mechanism, domain] : [domain];
  const mapped = sources.find(({ settings }) => settings.has('realm-mapper'))?.settings;
  const mapper = mapped && elytron.namedBy(mapped, 'realm-mapper', 'mappers/*');
  if (mapper && mapper.kind !== 'constant-realm-mapper') {
    throw mapped.fault('realm-mapper', `Reeve has no ${mapper.kind}. Use a constant-realm-mapper, or none.`);
  }
  const members = domain.at('realm').map(({ settings }) => settings);
  const name =
    mapper?.settings.required('realm-name') ?? domain.settings.text('default-realm') ?? members[0]?.name;
  const member = members.find((each) => each.name === name);
  if (member) return member;
  throw domain.settings.fault('The realms', `It has no <realm name="${name ?? '…'}"/>. Add it.`);
}
