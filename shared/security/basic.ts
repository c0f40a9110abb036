import type { AccountList } from './accounts.ts';
import { decodeHeaderText, type DigestVerdict, quotedRealm } from './digest.ts';
import { accountHash, sameSecret } from './proof.ts';

/** HTTP Basic, as in RFC 7617. Undefined for a header of another scheme. */
export function checkBasic(
  authorization: string | undefined,
  accounts: AccountList,
): DigestVerdict | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(authorization ?? '')?.[1];
  if (encoded === undefined) return undefined;
  const [user = '', ...rest] = decodeHeaderText(Buffer.from(encoded, 'base64').toString('latin1')).split(':');
  const isRight = sameSecret(accountHash(user, accounts.realm, rest.join(':')), accounts.hashOf(user));
  return { type: isRight ? 'accepted' : 'wrong-password', user };
}

/** The value of a `WWW-Authenticate` header. */
export function basicChallenge(realm: string): string {
  return `Basic realm=${quotedRealm(realm)}, charset="UTF-8"`;
}
