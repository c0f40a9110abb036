export type AddressStep = readonly [type: string, name: string];

/** The path of a resource from the root, which is the empty address. */
export type Address = readonly AddressStep[];

/** An address as the CLI takes it. */
export function formatAddress(address: Address): string {
  const quoted = (name: string): string => (/^[^\s/:="\\(){},]+$/.test(name) ? name : JSON.stringify(name));
  return `/${address.map(([type, name]) => `${type}=${quoted(name)}`).join('/')}`;
}

/** The host that an address lies under, if any. */
export function hostOf(address: Address): string | undefined {
  return address[0]?.[0] === 'host' ? address[0][1] : undefined;
}

/** The running server that an address lies under, if any. */
export function serverOf(address: Address): string | undefined {
  return hostOf(address) !== undefined && address[1]?.[0] === 'server' ? address[1][1] : undefined;
}
