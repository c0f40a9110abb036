import { BlockList, isIP } from 'node:net';

export type AddressTest = (address: string) => boolean;

/** A test for the addresses in a network such as `10.0.0.0/8` or `fd00::/64`, if the text is one. */
export function parseSubnet(text: string): AddressTest | undefined {
  const [, network = '', bits = ''] = /^\[?([^\]/%]+)\]?\/(\d{1,3})$/.exec(text.trim()) ?? [];
  const version = isIP(network);
  if (version === 0 || Number(bits) > (version === 4 ? 32 : 128)) return undefined;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), family);
  return (address) => isIP(address) === version && subnet.check(withoutZone(address), family);
}

export function isLoopback(address: string): boolean {
  return inAny(address, '127.0.0.0/8', '::1/128');
}

export function isLinkLocal(address: string): boolean {
  return inAny(address, '169.254.0.0/16', 'fe80::/10');
}

export function isSiteLocal(address: string): boolean {
  return inAny(address, '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fec0::/10');
}

export function isMulticast(address: string): boolean {
  return inAny(address, '224.0.0.0/4', 'ff00::/8');
}

/** Whether two IP addresses are one, however each is written. */
export function sameAddress(a: string, b: string): boolean {
  return inAny(a, `${withoutZone(b)}/${isIP(b) === 4 ? 32 : 128}`);
}

/** An address as sockets take it: `[::1]` is `::1`. */
export function bareAddress(text: string): string {
  return text.trim().replace(/^\[(.*)\]$/, '$1');
}

function inAny(address: string, ...subnets: string[]): boolean {
  return subnets.some((subnet) => parseSubnet(subnet)?.(address));
}

function withoutZone(address: string): string {
  return address.replace(/%.*/, '');
}
