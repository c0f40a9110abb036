import { createPrivateKey, X509Certificate } from 'node:crypto';
import { hostname, networkInterfaces } from 'node:os';
import { isIP } from 'node:net';
import type { OwnAuthority } from './authority.ts';
import { type Identity, identityOf } from './stores.ts';
import { order } from './workshop/order.ts';

/** It lives only in memory: each start makes another, under the same authority. */
export async function ownCertificate(
  authority: OwnAuthority,
  names: readonly string[],
  now: number,
): Promise<Identity> {
  const issuer = { key: authority.key, certificate: authority.cert };
  const { key, certificate } = await order({ type: 'certificate', authority: issuer, names, now });
  return identityOf(createPrivateKey(key), [new X509Certificate(certificate), ...authority.chain]);
}

/** What clients may dial this machine by. */
export function ownNames(further: readonly string[]): string[] {
  const addresses = Object.values(networkInterfaces())
    .flatMap((owned) => owned ?? [])
    // Link-local addresses come and go with every container.
    .filter(({ scopeid }) => !scopeid)
    .map(({ address }) => address);
  const machine = [hostname(), hostname().replace(/\..*/, '')];
  const names = ['localhost', '127.0.0.1', '::1', ...machine, ...addresses, ...further].filter(isCertifiable);
  return [...new Set(names.map((name) => name.toLowerCase()))].sort();
}

export function isCertifiable(name: string): boolean {
  if (isIP(name)) return !['0.0.0.0', '::'].includes(name) && !name.includes('%');
  return name.length <= 253 && /^(\*\.)?[\w-]+(\.[\w-]+)*$/.test(name);
}
