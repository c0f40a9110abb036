import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Challenge, Hello } from './login-messages.ts';

/** All that a proof covers. A proof made for one login is of no use in any other. */
export interface Transcript {
  readonly hello: Hello;
  readonly challenge: Challenge;
  /**
   * What each end sees of the connection for itself, and never sends. See `bindingOf`.
   */
  readonly channelBinding: string;
}

/** Shows knowledge of `key` without giving it away. The role keeps one end's proof from serving the other. */
export function sign(role: 'client' | 'controller', key: string, transcript: Transcript): Buffer {
  const { hello, challenge, channelBinding } = transcript;
  const parts = [
    `reeve login ${role}`,
    String(hello.version),
    hello.nonce,
    hello.user,
    String(challenge.version),
    challenge.nonce,
    challenge.realm,
    challenge.file,
    channelBinding,
    ...(challenge.version > 1 ? [challenge.demand ?? '', ...(hello.offers ?? [])] : []),
  ];
  const hmac = createHmac('sha256', key);
  for (const part of parts) hmac.update(`${Buffer.byteLength(part)}:`).update(part);
  return hmac.digest();
}

/**
 * Over TLS a proof covers the controller's certificate, after RFC 5929, so one that was made for a relay's
 * is of no use to the relay. A local login also covers the endpoint, which for others differs behind NAT.
 */
export function bindingOf(certificate: Uint8Array | undefined, endpoint = ''): string {
  if (!certificate) return endpoint;
  return `tls-server-end-point:${createHash('sha256').update(certificate).digest('hex')} ${endpoint}`;
}

/** An account's hash, as `mgmt-users.properties` holds it and as HTTP Digest uses it. */
export function accountHash(user: string, realm: string, password: string): string {
  return createHash('md5').update(`${user}:${realm}:${password}`).digest('hex');
}

/** Takes the same time wherever the two differ. */
export function sameSecret(given: string | Uint8Array, expected: string | Uint8Array): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
