import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { Challenge, Hello } from './login-messages.ts';

/** All that a proof covers. A proof made for one login is of no use in any other. */
export interface Transcript {
  readonly hello: Hello;
  readonly challenge: Challenge;
  /**
   * What each end sees of the connection for itself, and never sends. For a local login it is the
   * controller's address and port. For an account it is empty, since those differ behind NAT.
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
  ];
  const hmac = createHmac('sha256', key);
  for (const part of parts) hmac.update(`${Buffer.byteLength(part)}:`).update(part);
  return hmac.digest();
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
