import { isIP } from 'node:net';
import { isList } from '../values/value.ts';
import type { Nic } from './machine.ts';
import type { Resolved } from './resolved.ts';
import { bareAddress, isLinkLocal, isLoopback, isSiteLocal, parseSubnet, sameAddress } from './subnets.ts';

/** One address of one network card. */
export interface Candidate {
  readonly nic: Nic;
  readonly address: string;
}

export type Criterion = (candidate: Candidate) => boolean;

const FLAGS: Readonly<Record<string, Criterion>> = {
  up: ({ nic }) => nic.up,
  loopback: ({ nic }) => nic.loopback,
  virtual: ({ nic }) => nic.virtual,
  multicast: ({ nic }) => nic.multicast,
  'point-to-point': ({ nic }) => nic.pointToPoint,
  'link-local-address': ({ address }) => isLinkLocal(address),
  'site-local-address': ({ address }) => isSiteLocal(address),
  'public-address': ({ address }) => !isSiteLocal(address) && !isLinkLocal(address),
};

/** The criteria that take a value: what it must be, and the criterion that it makes if it is. */
const VALUES: Readonly<Record<string, [expected: string, make: (text: string) => Criterion | undefined]>> = {
  nic: ['the name of a network card', byName],
  'nic-match': ['a regular expression', byPattern],
  'subnet-match': ['a network such as 192.168.0.0/16', bySubnet],
  'inet-address': ['an IP address where it is combined with other criteria', byAddress],
  'loopback-address': ['an IP address where it is combined with other criteria', byAddress],
};

/** All that an interface, or its `any` or `not`, asks of an address. */
export function criteriaOf(source: Resolved): Criterion[] {
  const flags = Object.entries(FLAGS).flatMap(([name, criterion]) => (source.flag(name) ? [criterion] : []));
  const values = Object.entries(VALUES).flatMap(([name, [expected, make]]) =>
    itemsOf(source, name).flatMap((item) => item.parsed(name, expected, make) ?? []),
  );
  return [...flags, ...values, ...nested(source, 'any', true), ...nested(source, 'not', false)];
}

/** Inside `any` and `not` a criterion may have a list of values. */
function itemsOf(source: Resolved, name: string): Resolved[] {
  const value = source.raw(name);
  if (value === null) return [];
  return (isList(value) ? value : [value]).flatMap((item) => source.part({ [name]: item }) ?? []);
}

function nested(source: Resolved, name: string, wanted: boolean): Criterion[] {
  const part = source.part(source.raw(name));
  const criteria = part ? criteriaOf(part) : [];
  if (criteria.length === 0) return [];
  return [(candidate) => criteria.some((holds) => holds(candidate)) === wanted];
}

function byName(name: string): Criterion {
  return ({ nic }) => nic.name === name.trim();
}

function byPattern(pattern: string): Criterion | undefined {
  try {
    const whole = new RegExp(`^(?:${new RegExp(pattern).source})$`);
    return ({ nic }) => whole.test(nic.name);
  } catch {
    return undefined;
  }
}

function bySubnet(text: string): Criterion | undefined {
  const contains = parseSubnet(text);
  return contains && (({ address }) => contains(address));
}

function byAddress(text: string): Criterion | undefined {
  const wanted = bareAddress(text);
  if (wanted === 'localhost') return ({ address }) => isLoopback(address);
  return isIP(wanted) ? ({ address }) => sameAddress(address, wanted) : undefined;
}
