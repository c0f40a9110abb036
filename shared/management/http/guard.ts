import type { IncomingMessage } from 'node:http';
import type { Caller } from '../../model/scope.ts';
import { NotAuthenticated } from '../../rpc/failures.ts';
import { ACCOUNT_ADVICE, NO_REALM_ADVICE } from '../../security/advice.ts';
import { basicChallenge, readBasic } from '../../security/basic.ts';
import { digestChallenge, readDigest } from '../../security/digest.ts';
import type { Doorkeeper, Peer, Terms } from '../../security/doorkeeper.ts';
import { Nonces } from '../../security/nonces.ts';
import { NotPrivate, RealmUnavailable } from '../../security/realm-doorkeeper.ts';
import { TooManyAttempts } from '../../security/throttle.ts';
import type { HttpScheme, RealmSettings } from '../../spec/realm-settings.ts';
import { peerOf } from '../../tls/peer.ts';
import { OPEN_PAGES } from '../pages.ts';
import { HttpRefusal } from './exchange.ts';

type Target = 'api' | 'page';

const OPEN_ADVICE = `To let anyone read the topology, start the controller with -D${OPEN_PAGES}=true.`;
const STALE = 'The nonce has expired or has been used. Send the request again with the new one.';

class StaleNonce extends NotAuthenticated {}

/** Gives a request's caller, or throws the refusal that tells a stranger how to become one. */
export function httpGuard(
  doorkeeper: Doorkeeper,
  realm: RealmSettings,
): (request: IncomingMessage, target: Target) => Promise<Caller> {
  const nonces = new Nonces(() => performance.now());

  /** Undefined where the request shows nothing that is taken here. */
  async function logIn(
    { method = '', url: uri = '', headers: { authorization } }: IncomingMessage,
    peer: Peer,
    schemes: readonly HttpScheme[],
  ): Promise<Caller | undefined> {
    const token = /^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (token !== undefined) return doorkeeper.admit({ type: 'token', token }, peer);
    const basic = readBasic(authorization);
    if (basic && schemes.includes('basic')) return doorkeeper.admit(basic, peer);

    const digest = readDigest({ method, uri, authorization });
    if (digest.type === 'wrong-uri') {
      doorkeeper.refused({ type: 'proof', user: digest.user }, peer, 'The digest is for another address.');
      throw new HttpRefusal(
        400,
        `The Authorization header is for ${digest.uri}, and the request for ${uri}.`,
      );
    }
    if (digest.type === 'proof' && schemes.includes('digest')) {
      const caller = await doorkeeper.admit(digest, peer);
      if (digest.spend(nonces)) return caller;
      doorkeeper.refused(digest, peer, STALE);
      throw new StaleNonce(STALE);
    }
    if (peer.certificate && realm.certificates) return doorkeeper.admit({ type: 'certificate' }, peer);
    const unwanted = basic ?? (digest.type === 'proof' ? digest : undefined);
    if (unwanted) doorkeeper.refused(unwanted, peer, 'That scheme of authentication is not offered here.');
    return undefined;
  }

  return async (request, target) => {
    const advised = (message: string): string => (target === 'page' ? `${message} ${OPEN_ADVICE}` : message);
    const peer = peerOf(request.socket);
    if (doorkeeper.openness === 'anyone') return doorkeeper.admit({ type: 'anonymous' }, peer);
    if (doorkeeper.openness === 'local-only') {
      doorkeeper.refused({ type: 'anonymous' }, peer, 'The interface names no realm.');
      throw new HttpRefusal(403, advised(NO_REALM_ADVICE));
    }
    const terms = await doorkeeper.terms();
    const schemes = schemesOf(terms, realm, target);
    const challenge = (message: string, stale = false): HttpRefusal => {
      // A challenge for Basic would make a browser send its password in the clear.
      const offered = [
        ...(schemes.includes('digest') ? [digestChallenge(terms.realm, nonces.issue(), stale)] : []),
        ...(schemes.includes('basic') && peer.isPrivate ? [basicChallenge(terms.realm)] : []),
      ];
      if (offered.length === 0) return new HttpRefusal(403, advised(message));
      return new HttpRefusal(401, advised(message), { 'WWW-Authenticate': offered });
    };

    const caller = await logIn(request, peer, schemes).catch((error: unknown) => {
      if (!(error instanceof NotAuthenticated)) throw error;
      throw finalRefusal(error) ?? challenge(error.message, error instanceof StaleNonce);
    });
    if (caller) return caller;
    const hasFile = realm.users !== undefined || (terms.accounts === 'none' && !realm.certificates);
    throw challenge([needs(schemes, peer, target), ...(hasFile ? [ACCOUNT_ADVICE] : [])].join(' '));
  };
}

function schemesOf({ accounts }: Terms, realm: RealmSettings, target: Target): readonly HttpScheme[] {
  if (realm.httpSchemes?.length === 0 || (accounts === 'none' && realm.certificates)) return [];
  if (accounts === 'password') return ['basic'];
  const schemes = realm.httpSchemes ?? ['digest'];
  return target === 'page' ? [...schemes, 'basic'] : schemes;
}

/** The refusals that another password would not mend. */
function finalRefusal(error: NotAuthenticated): HttpRefusal | undefined {
  if (error instanceof NotPrivate) return new HttpRefusal(403, error.message);
  if (error instanceof RealmUnavailable) return new HttpRefusal(503, error.message);
  if (!(error instanceof TooManyAttempts)) return undefined;
  return new HttpRefusal(429, error.message, { 'Retry-After': String(error.seconds) });
}

function needs(schemes: readonly HttpScheme[], { isPrivate }: Peer, target: Target): string {
  if (schemes.length === 0) {
    return 'This request needs https and a client certificate that the port trusts, as by curl --cert, or a token.';
  }
  const https = isPrivate ? '' : ' From another machine, Basic needs https://, on the same port.';
  if (!schemes.includes('digest'))
    return `This request needs Basic authentication, as by curl --user.${https}`;
  if (target === 'api') return 'This request needs Digest authentication, as by curl --digest.';
  return (
    'This page needs an account, by Digest or by Basic authentication, as by curl --user. Basic is for ' +
    `Prometheus and EventSource, which cannot do Digest, and the management API does not take it.${https}`
  );
}
