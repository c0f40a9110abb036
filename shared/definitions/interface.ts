import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../values/value.ts';
import { flag, orNull } from '../xml/codecs.ts';
import { type Draft, withDrafts } from '../xml/drafts.ts';
import { childrenNamed, onlyChild, requiredAttribute, type XmlElement } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { ownName, restarting, text, truth } from './attributes.ts';

const WILDCARDS = {
  'any-address': 'Listen on every address.',
  'any-ipv4-address': 'Listen on every IPv4 address. Only older schemas have it.',
  'any-ipv6-address': 'Listen on every IPv6 address. Only older schemas have it.',
};

const FLAGS = {
  'link-local-address': 'The address is link-local.',
  loopback: 'The card is the loopback one.',
  multicast: 'The card can do multicast.',
  'point-to-point': 'The card is one end of a point-to-point link.',
  'public-address': 'The address can be routed on the internet.',
  'site-local-address': 'The address is in a private range.',
  up: 'The card is up.',
  virtual: 'The card is an alias of another.',
};

/** `holder` is the XML attribute with the value. Inside `any` and `not`, one that `repeats` is a list. */
const VALUED = [
  { name: 'inet-address', holder: 'value', repeats: true, description: 'An IP address or a host name.' },
  { name: 'loopback-address', holder: 'value', repeats: false, description: 'An address on loopback.' },
  { name: 'nic', holder: 'name', repeats: true, description: "The card's name, such as eth0." },
  { name: 'nic-match', holder: 'pattern', repeats: true, description: "A pattern for the card's name." },
  { name: 'subnet-match', holder: 'value', repeats: true, description: 'A subnet such as 10.0.0.0/8.' },
];

const SIMPLE_CRITERIA = [...Object.keys(FLAGS), ...VALUED.map(({ name }) => name)];
const CRITERIA = [...Object.keys(WILDCARDS), ...SIMPLE_CRITERIA, 'any', 'not'];

const NOT_WILDCARD = { alternatives: ['any-address'] };

export const INTERFACE: ResourceDefinition = {
  type: 'interface',
  description:
    'A named network address, chosen on each host by criteria that must all hold. ' +
    'In the domain it may be only a name, which each host fills in.',
  attributes: restarting('server', {
    name: ownName('The name that socket bindings refer to.'),
    ...flags(WILDCARDS, (name) => ({
      xml: flag(name),
      alternatives: CRITERIA.filter((other) => other !== name),
    })),
    ...flags(FLAGS, (name) => ({ xml: flag(name), ...NOT_WILDCARD })),
    ...Object.fromEntries(
      VALUED.map(({ name, holder, description }) => [
        name,
        text(description, { xml: `${name}/@${holder}`, ...NOT_WILDCARD }),
      ]),
    ),
    any: criteriaSet('any', 'Criteria of which at least one must hold.'),
    not: criteriaSet('not', 'Criteria of which none may hold.'),
  }),
  xml: { path: 'interfaces/interface' },
};

function flags(
  descriptions: Readonly<Record<string, string>>,
  details: (name: string) => Partial<AttributeDefinition>,
): Record<string, AttributeDefinition> {
  return Object.fromEntries(
    Object.entries(descriptions).map(([name, description]) => [
      name,
      truth(description, { expressions: false, ...details(name) }),
    ]),
  );
}

function criteriaSet(name: string, description: string): AttributeDefinition {
  const valued = VALUED.map((criterion): [string, AttributeDefinition] => {
    const one = text(criterion.description);
    return [
      criterion.name,
      criterion.repeats ? { type: 'LIST', description: one.description, items: one } : one,
    ];
  });
  const fields = { ...flags(FLAGS, () => ({})), ...Object.fromEntries(valued) };
  return { type: 'OBJECT', description, fields, xml: criteriaCodec(name), ...NOT_WILDCARD };
}

function criteriaCodec(name: string): XmlCodec {
  const places = [
    ...Object.keys(FLAGS),
    ...VALUED.map((criterion) => `${criterion.name}/@${criterion.holder}`),
  ];
  return {
    covers: places.map((place) => `${name}/${place}`),
    read: (element) => readCriteria(onlyChild(element, name)),
    write(element, value, layout) {
      const fill = (set: XmlElement): XmlElement =>
        SIMPLE_CRITERIA.reduce(
          (edited, key) => withDrafts(edited, [key], draftsOf(key, field(value, key)), layout),
          set,
        );
      return withDrafts(element, [name], value === null ? [] : [{ name, fill }], layout);
    },
    saved: (value) => (isObject(value) ? orNull(withoutUnset(value)) : null),
  };
}

function readCriteria(set: XmlElement | undefined): ValueObject {
  const flagged = Object.keys(FLAGS).map((name): [string, Value] => [
    name,
    childrenNamed(set, name).length > 0,
  ]);
  const valued = VALUED.map(({ name, holder, repeats }): [string, Value] => {
    if (repeats) return [name, childrenNamed(set, name).map((element) => requiredAttribute(element, holder))];
    const only = onlyChild(set, name);
    return [name, only ? requiredAttribute(only, holder) : null];
  });
  return Object.fromEntries([...flagged, ...valued]);
}

function draftsOf(name: string, value: Value): Draft[] {
  if (value === null) return [];
  const holder = VALUED.find((criterion) => criterion.name === name)?.holder;
  if (!holder) return [{ name }];
  return (isList(value) ? value : [value]).map((item) => ({ name, attributes: { [holder]: item } }));
}

function withoutUnset(criteria: ValueObject): ValueObject {
  return Object.fromEntries(
    Object.entries(criteria).filter(([, value]) => value !== false && orNull(value) !== null),
  );
}
