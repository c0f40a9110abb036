import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import type { Nonces } from './nonces.ts';
import { sameSecret } from './proof.ts';

/** As Node gives them: header text has one character for each byte. */
export interface DigestRequest {
  readonly method: string;
  readonly uri: string;
  readonly authorization: string | undefined;
}

export type DigestAnswer =
  | {
      readonly type: 'proof';
      readonly user: string;
      readonly holds: (hash: string) => boolean;
      /** For a proof that holds. False where the client should try again with a new nonce. */
      readonly spend: (nonces: Nonces) => boolean;
    }
  | { readonly type: 'wrong-uri'; readonly user: string; readonly uri: string }
  | { readonly type: 'absent' };

/** HTTP Digest with MD5, as in RFC 2617: with `qop=auth`, or with no `qop`. */
export function readDigest(request: DigestRequest): DigestAnswer {
  const fields = digestFields(request.authorization ?? '');
  const { username, nonce, uri, response, qop, nc, cnonce } = Object.fromEntries(fields);
  if (!username || !nonce || !uri || !response) return { type: 'absent' };
  if (qop !== undefined && (qop !== 'auth' || !nc || !cnonce)) return { type: 'absent' };
  const user = decodeHeaderText(username);
  if (withoutOrigin(uri) !== withoutOrigin(request.uri)) return { type: 'wrong-uri', user, uri };

  const covered = [nonce, ...(qop ? [nc, cnonce, qop] : []), md5(`${request.method}:${uri}`)];
  const digest = response.toLowerCase();
  return {
    type: 'proof',
    user,
    holds: (hash) => sameSecret(digest, md5([hash, ...covered].join(':'))),
    spend: (nonces) => nonces.spend(nonce, digest),
  };
}

/** It means nothing, but clients that were written against WildFly expect one. */
const OPAQUE = `opaque="${'0'.repeat(32)}"`;

/** The value of a `WWW-Authenticate` header. */
export function digestChallenge(realm: string, nonce: string, stale: boolean): string {
  const fields = [`realm=${quotedRealm(realm)}`, `nonce="${nonce}"`, OPAQUE];
  return `Digest ${[...fields, 'algorithm=MD5', 'qop="auth"', ...(stale ? ['stale=true'] : [])].join(', ')}`;
}

export function quotedRealm(realm: string): string {
  const quotable = realm.replace(/\p{Cc}/gu, ' ').replace(/["\\]/g, '\\$&');
  return `"${Buffer.from(quotable).toString('latin1')}"`;
}

/** The fields of an `Authorization` header, by lower-case name. Another scheme has none. */
export function digestFields(header: string): Map<string, string> {
  const list = /^Digest\s(.*)$/is.exec(header)?.[1] ?? '';
  const fields = list.matchAll(/[\s,]*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,"]*))/gsy);
  return new Map(
    [...fields].map(([, name = '', quoted, bare = '']) => [
      name.toLowerCase(),
      quoted?.replace(/\\(.)/gs, '$1') ?? bare,
    ]),
  );
}

function withoutOrigin(uri: string): string {
  return uri.replace(/^https?:\/\/[^/]*/i, '');
}

/** curl and browsers send a name as UTF-8, and Python as Latin-1. */
export function decodeHeaderText(name: string): string {
  const bytes = Buffer.from(name, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : name;
}

function md5(text: string): string {
  return createHash('md5').update(text, 'latin1').digest('hex');
}
