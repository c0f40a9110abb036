import { createSecureContext } from 'node:tls';
import type { Resolved } from '../spec/resolved.ts';
import type { Engine } from './settings.ts';

const VERSIONS = ['TLSv1.2', 'TLSv1.3'] as const;
const TLS_1_3_SUITE = /^TLS_(AES|CHACHA20)_/;

/** The attributes of `source` that list versions and ciphers. */
export interface EngineAttributes {
  readonly protocols: string;
  readonly ciphers: readonly string[];
  /** Whether TLS 1.3 is off when the ciphers name none of its suites. */
  readonly isExhaustive: boolean;
}

/** Versions before 1.2 and ciphers that OpenSSL lacks are left out. It is a fault if nothing remains. */
export function engineOf(source: Resolved, attributes: EngineAttributes): Engine | undefined {
  const wordsOf = (name: string): string[] =>
    source.texts(name).flatMap((text) => text.match(/[^\s,:]+/g) ?? []);
  const [protocols, ciphers] = [wordsOf(attributes.protocols), attributes.ciphers.flatMap(wordsOf)];
  if (protocols.length + ciphers.length === 0) return undefined;
  const allowed = VERSIONS.filter((version) => protocols.length === 0 || protocols.includes(version));
  if (allowed.length === 0) {
    throw source.fault(
      attributes.protocols,
      `Reeve speaks only ${VERSIONS.join(' and ')}. Name one of them.`,
    );
  }
  if (ciphers.length === 0) return { minVersion: allowed[0], maxVersion: allowed.at(-1) };

  const modern = ciphers.filter((name) => TLS_1_3_SUITE.test(name) && isUsable(name));
  const named = ciphers.filter((name) => !TLS_1_3_SUITE.test(name)).map(openSslName);
  const older = [...(named.length > 0 || attributes.isExhaustive ? named : ['DEFAULT']), '!aNULL', '!eNULL'];
  const has = {
    'TLSv1.2': isUsable(older.join(':')),
    'TLSv1.3': modern.length > 0 || !attributes.isExhaustive,
  };
  const versions = allowed.filter((version) => has[version]);
  if (versions.length === 0 || (named.length > 0 && !attributes.isExhaustive && !has['TLSv1.2'])) {
    const problem = `Reeve has none of these ciphers for ${allowed.join(' or ')}. See: openssl ciphers -stdname`;
    throw source.fault(attributes.ciphers.find((name) => source.has(name)) ?? '', problem);
  }
  const list = [...modern, ...(has['TLSv1.2'] ? older : [])].join(':');
  return { minVersion: versions[0], maxVersion: versions.at(-1), ciphers: list };
}

/** `TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256` is `ECDHE-RSA-AES128-GCM-SHA256`. Any other word stays. */
function openSslName(word: string): string {
  const [, sign = '', exchange, cipher] = /^([!+-]?)(?:TLS|SSL)_(\w+)_WITH_(\w+)$/.exec(word) ?? [];
  if (!exchange || !cipher) return word;
  const short = cipher.replace(/^AES_/, 'AES').replace('_CBC', '').replace('POLY1305_SHA256', 'POLY1305');
  return sign + (exchange === 'RSA' ? short : `${exchange}_${short}`).replaceAll('_', '-');
}

function isUsable(ciphers: string): boolean {
  try {
    createSecureContext({ ciphers });
    return true;
  } catch {
    return false;
  }
}
