import { isIP, isIPv4, isIPv6 } from 'node:net';
import { formatAddress } from '../model/address.ts';
import type { Properties } from '../values/expressions.ts';
import { type Candidate, criteriaOf, type Criterion } from './criteria.ts';
import type { Nic } from './machine.ts';
import { type Resolved, SettingError } from './resolved.ts';
import { bareAddress, isLinkLocal, isLoopback } from './subnets.ts';

/** What decides an interface's address, beside its own criteria. */
export interface Network {
  readonly hostName: string;
  readonly nics: readonly Nic[];
  readonly properties: Properties;
}

/** The address that an interface stands for on this host. A host name is left for the socket to look up. */
export function addressOf(source: Resolved, network: Network): string {
  const stated = wildcardOf(source, network) ?? soleAddressOf(source);
  if (stated !== undefined) return stated;

  const criteria = criteriaOf(source);
  if (criteria.length === 0) throw notFilledIn(source, network.hostName);
  const ipv4Only = preference(network, 'preferIPv4Stack') === true;
  const candidates = network.nics
    .flatMap((nic) => nic.addresses.map((address) => ({ nic, address })))
    .filter(({ address }) => !ipv4Only || isIPv4(address));
  const matches = candidates.filter((candidate) => criteria.every((holds) => holds(candidate)));
  const chosen = best(matches, network);
  if (!chosen) throw nothingMatches(source, candidates, ipv4Only);
  // Linux binds to an IPv6 link-local address only if it is told on which card.
  const needsZone = isIPv6(chosen.address) && isLinkLocal(chosen.address);
  return needsZone ? `${chosen.address}%${chosen.nic.name}` : chosen.address;
}

/** IPv4 is the default, as under WildFly's launch scripts. On Linux `::` takes both families. */
function wildcardOf(source: Resolved, network: Network): string | undefined {
  if (source.flag('any-ipv4-address')) return '0.0.0.0';
  if (source.flag('any-ipv6-address')) return '::';
  if (!source.flag('any-address')) return undefined;
  const ipv4Only = preference(network, 'preferIPv4Stack') ?? !preference(network, 'preferIPv6Addresses');
  return ipv4Only || !network.nics.some((nic) => nic.addresses.some(isIPv6)) ? '0.0.0.0' : '::';
}

/** An address that stands alone is not checked against the cards: it may be added after the host starts. */
function soleAddressOf(source: Resolved): string | undefined {
  const set = Object.entries(source.resource.attributes).filter(([name, value]) => {
    return name !== 'name' && value !== false;
  });
  if (set.length !== 1) return undefined;
  return (
    source.parsed('inet-address', 'an IP address or a host name', parseHost) ??
    source.parsed('loopback-address', 'a loopback address such as 127.0.0.2', (text) => {
      const address = parseHost(text);
      return address === 'localhost' || isLoopback(address ?? '') ? address : undefined;
    })
  );
}

/** An IP address or a host name as sockets take it, if the text is either. */
export function parseHost(text: string): string | undefined {
  const host = bareAddress(text);
  if (host === '0') return '0.0.0.0';
  const isName = /^[\w.-]+$/.test(host) && !/^[\d.]+$/.test(host);
  return isName || isIP(host) ? host : undefined;
}

/** Each wish narrows the choice, unless it would leave none. */
function best(matches: readonly Candidate[], network: Network): Candidate | undefined {
  const isPreferred = preference(network, 'preferIPv6Addresses') ? isIPv6 : isIPv4;
  const wishes: Criterion[] = [
    ({ address }) => isPreferred(address),
    ({ nic }) => nic.up,
    ({ nic }) => !nic.loopback,
    ({ nic }) => !nic.pointToPoint,
    ({ address }) => !isLinkLocal(address),
  ];
  return wishes.reduce((left, wish) => (left.some(wish) ? left.filter(wish) : left), matches)[0];
}

function preference({ properties }: Network, name: string): boolean | undefined {
  const value = properties.get(`java.net.${name}`);
  return value === undefined ? undefined : value.toLowerCase() === 'true';
}

function notFilledIn(source: Resolved, hostName: string): SettingError {
  const remedy =
    source.address.length === 1
      ? `${formatAddress([['host', hostName], ...source.address])}:add(inet-address=ADDRESS)`
      : `${source.path}:write-attribute(name=inet-address,value=ADDRESS)`;
  return new SettingError(`${source.path} is only a name, and this host gives it no address. Run ${remedy}`);
}

function nothingMatches(source: Resolved, candidates: readonly Candidate[], ipv4Only: boolean): SettingError {
  const known = candidates.map(({ nic, address }) => `${address} on ${nic.name}`).join(', ') || 'none';
  const limit = ipv4Only ? ' IPv6 is left out, since java.net.preferIPv4Stack is true.' : '';
  return new SettingError(
    `No address of this machine meets the criteria of ${source.path}. It has: ${known}.${limit} ` +
      'Change the criteria, or restart the host if its network has changed.',
  );
}
