import type { IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import type { Caller } from '../../model/scope.ts';
import type { Accounts } from '../../security/accounts.ts';
import { ACCOUNT_ADVICE, NO_REALM_ADVICE } from '../../security/advice.ts';
import { checkDigest, digestChallenge } from '../../security/digest.ts';
import { plainAddress } from '../../security/endpoint.ts';
import { Nonces } from '../../security/nonces.ts';
import { ANONYMOUS, type Openness } from '../../security/openness.ts';
import { HttpRefusal } from './exchange.ts';

/** Gives a request's caller, or throws the refusal that tells a stranger how to become one. */
export function httpGuard(
  accounts: Accounts,
  openness: Openness,
  log: Logger,
): (request: IncomingMessage) => Promise<Caller> {
  const nonces = new Nonces(() => performance.now());

  return async (request) => {
    const { method = '', url: uri = '', headers } = request;
    const origin = plainAddress(request.socket.remoteAddress ?? '');
    if (openness === 'anyone') return { ...ANONYMOUS, origin };
    if (openness === 'local-only') throw new HttpRefusal(403, NO_REALM_ADVICE);
    const list = await accounts.current();
    const challenge = (message: string, stale = false): HttpRefusal =>
      new HttpRefusal(401, message, {
        'WWW-Authenticate': digestChallenge(list.realm, nonces.issue(), stale),
      });

    const verdict = checkDigest({ method, uri, authorization: headers.authorization }, list, nonces);
    switch (verdict.type) {
      case 'accepted':
        return { user: verdict.user, realm: list.realm, origin };
      case 'absent':
        throw challenge(`This request needs Digest authentication, as by curl --digest. ${ACCOUNT_ADVICE}`);
      case 'stale':
        throw challenge(
          'The nonce has expired or has been used. Send the request again with the new one.',
          true,
        );
      case 'wrong-uri':
        throw new HttpRefusal(
          400,
          `The Authorization header is for ${verdict.uri}, and the request for ${uri}.`,
        );
      case 'wrong-password':
        log.warn(`Refused an HTTP login from ${origin} as ${JSON.stringify(verdict.user.slice(0, 200))}`);
        throw challenge(`There is no such user with that password. ${ACCOUNT_ADVICE}`);
    }
  };
}
