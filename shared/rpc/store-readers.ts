import { existsSync } from 'node:fs';
import type { KeySource, TrustSource } from '../tls/settings.ts';
import { loadIdentity, loadRevocations, loadTrust } from '../tls/stores.ts';
import type { Authorities, OwnKey, Trust } from './trust.ts';

/** Each connection reads the files anew, so a renewed one needs no restart. */
export function storeReaders(
  authorities?: TrustSource,
  identity?: KeySource,
): Pick<Trust, 'authorities' | 'identity'> {
  return {
    authorities: authorities && (() => readAuthorities(authorities)),
    identity: identity && (() => readIdentity(identity)),
  };
}

async function readAuthorities(source: TrustSource): Promise<Authorities> {
  return { certificates: await loadTrust(source), revocations: await loadRevocations(source) };
}

/** A store that may be missing stands for a certificate that only the host's own port needs. */
async function readIdentity(source: KeySource): Promise<OwnKey | undefined> {
  return source.fallbackHost !== undefined && !existsSync(source.file) ? undefined : loadIdentity(source);
}
