import type { ElytronElement } from './elytron.ts';
import type { SubjectDecoder } from './realm-settings.ts';

/** Each would change who a user is, or what it may do. */
const UNHONOURED = [
  'pre-realm-principal-transformer',
  'post-realm-principal-transformer',
  'final-principal-transformer',
  'evidence-decoder',
  'role-mapper',
  'role-decoder',
];

const ATTRIBUTES = new Map([
  ['2.5.4.3', 'CN'],
  ['2.5.4.5', 'serialNumber'],
  ['2.5.4.10', 'O'],
  ['2.5.4.11', 'OU'],
  ['0.9.2342.19200300.100.1.1', 'UID'],
  ['0.9.2342.19200300.100.1.25', 'DC'],
  ['1.2.840.113549.1.9.1', 'emailAddress'],
]);

/** Refuses what a security domain, or a mechanism that leads to it, asks for and Reeve would pass over. */
export function checkDomain(
  domain: ElytronElement,
  mechanisms: readonly ElytronElement[],
  elytron: ElytronElement,
): void {
  for (const { settings } of [
    domain,
    ...mechanisms,
    ...mechanisms.flatMap((each) => each.at('mechanism-realm')),
  ]) {
    const setting = UNHONOURED.find((name) => settings.has(name));
    if (setting) throw settings.fault(setting, 'Reeve cannot honour it. Remove it.');
  }
  decoderOf(domain, elytron);
  if (!domain.settings.has('permission-mapper')) return;
  if (letsAllLogIn(elytron.namedBy(domain.settings, 'permission-mapper', 'mappers/*'), elytron)) return;
  throw domain.settings.fault(
    'permission-mapper',
    'It does not give LoginPermission to every user, and Reeve cannot honour that. Give it to all, and ' +
      'limit users with provider="rbac".',
  );
}

function letsAllLogIn(mapper: ElytronElement, elytron: ElytronElement): boolean {
  const grants = (holder: ElytronElement): boolean =>
    [
      holder,
      ...holder
        .at('permission-set')
        .map(({ settings }) => elytron.namedBy(settings, 'name', 'permission-sets/*')),
    ]
      .flatMap((each) => each.at('permission'))
      .some(({ settings }) => /\.(Login|All)Permission$/.test(settings.text('class-name') ?? ''));
  if (mapper.kind === 'constant-permission-mapper') return grants(mapper);
  if (mapper.kind !== 'simple-permission-mapper') return false;

  const named = (mapping: ElytronElement): ElytronElement[] => [
    ...mapping.at('principal'),
    ...mapping.at('role'),
  ];
  const isForAll = (mapping: ElytronElement): boolean =>
    mapping.settings.flag('match-all') ?? named(mapping).length === 0;
  const isForAnonymous = (mapping: ElytronElement): boolean =>
    !isForAll(mapping) &&
    named(mapping).every(({ kind, settings }) => kind === 'principal' && settings.name === 'anonymous');
  const mappings = mapper.at('permission-mapping').filter((mapping) => !isForAnonymous(mapping));
  const mode = mapper.settings.text('mapping-mode') ?? 'first';
  if (mode === 'or') return mappings.some((mapping) => isForAll(mapping) && grants(mapping));
  const last = mappings.findIndex(isForAll);
  return mode === 'first' && last >= 0 && mappings.slice(0, last + 1).every(grants);
}

/** How a security domain takes a user's name from a certificate's subject. */
export function decoderOf(domain: ElytronElement, elytron: ElytronElement): SubjectDecoder | undefined {
  if (!domain.settings.has('principal-decoder')) return undefined;
  const { kind, settings } = elytron.namedBy(domain.settings, 'principal-decoder', 'mappers/*');
  if (kind !== 'x500-attribute-principal-decoder') {
    throw domain.settings.fault(
      'principal-decoder',
      `Reeve has no ${kind}. Use an x500-attribute-principal-decoder.`,
    );
  }
  const demand = ['required-oids', 'required-attributes'].find((name) => settings.has(name));
  if (demand) throw settings.fault(demand, 'Reeve cannot honour it. Remove it.');
  const known = `one of ${[...ATTRIBUTES.keys()].join(', ')}`;
  return {
    attribute:
      settings.parsed('oid', known, (oid) => ATTRIBUTES.get(oid)) ?? settings.required('attribute-name'),
    start: settings.integer('start-segment', 0, 2 ** 31) ?? 0,
    most: settings.integer('maximum-segments', 1, 2 ** 31) ?? 2 ** 31,
    reverse: settings.flag('reverse') ?? false,
    joiner: settings.text('joiner') ?? '.',
  };
}
