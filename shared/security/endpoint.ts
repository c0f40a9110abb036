import { networkInterfaces } from 'node:os';

/** An address and a port in the one spelling that both ends of a connection arrive at. */
export function endpointText(address: string, port: number): string {
  const plain = plainAddress(address);
  return plain.includes(':') ? `[${plain}]:${port}` : `${plain}:${port}`;
}

/** Drops brackets, and the prefix that a socket on `::` puts before an IPv4 address. */
export function plainAddress(address: string): string {
  return address.replace(/^\[(.*)\]$/, '$1').replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(address: string): boolean {
  return /^(::1|127(\.\d+){3})$/.test(withoutZone(plainAddress(address)));
}

export function isOwnAddress(address: string): boolean {
  if (isLoopback(address)) return true;
  const plain = withoutZone(plainAddress(address));
  return Object.values(networkInterfaces()).some((owned) => owned?.some((own) => own.address === plain));
}

function withoutZone(address: string): string {
  return address.replace(/%.*/, '');
}
