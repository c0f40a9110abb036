import { decodeHeaderText, quotedRealm } from './digest.ts';
import type { Claim } from './doorkeeper.ts';

/** HTTP Basic, as in RFC 7617. Undefined for a header of another scheme. */
export function readBasic(authorization: string | undefined): (Claim & { type: 'password' }) | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(authorization ?? '')?.[1];
  if (encoded === undefined) return undefined;
  const [user = '', ...rest] = decodeHeaderText(Buffer.from(encoded, 'base64').toString('latin1')).split(':');
  // Text with no colon may be a secret on its own, and a user's name is logged.
  return { type: 'password', user: rest.length > 0 ? user : '', password: rest.join(':') };
}

/** The value of a `WWW-Authenticate` header. */
export function basicChallenge(realm: string): string {
  return `Basic realm=${quotedRealm(realm)}, charset="UTF-8"`;
}
