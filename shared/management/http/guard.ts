import type { IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import type { Caller } from '../../model/scope.ts';
import type { Accounts } from '../../security/accounts.ts';
import { ACCOUNT_ADVICE, NO_REALM_ADVICE } from '../../security/advice.ts';
import { basicChallenge, checkBasic } from '../../security/basic.ts';
import { checkDigest, digestChallenge } from '../../security/digest.ts';
import { plainAddress } from '../../security/endpoint.ts';
import { Nonces } from '../../security/nonces.ts';
import { ANONYMOUS, type Openness } from '../../security/openness.ts';
import { OPEN_PAGES } from '../pages.ts';
import { HttpRefusal } from './exchange.ts';

const OPEN_ADVICE = `To let anyone read the topology, start the controller with -D${OPEN_PAGES}=true.`;

/** What a stranger is told, by what was asked for. */
const WORDS = {
  api: { needs: 'This request needs Digest authentication, as by curl --digest.', advice: [] },
  page: {
    needs:
      'This page needs an account, by Digest or by Basic authentication, as by curl --user. Basic is for ' +
      'Prometheus and EventSource, which cannot do Digest, and the management API does not take it.',
    advice: [OPEN_ADVICE],
  },
};

/** Gives a request's caller, or throws the refusal that tells a stranger how to become one. */
export function httpGuard(
  accounts: Accounts,
  openness: Openness,
  log: Logger,
): (request: IncomingMessage, target: keyof typeof WORDS) => Promise<Caller> {
  const nonces = new Nonces(() => performance.now());

  return async (request, target) => {
    const advised = (message: string): string => [message, ...WORDS[target].advice].join(' ');
    const { method = '', url: uri = '', headers } = request;
    const origin = plainAddress(request.socket.remoteAddress ?? '');
    if (openness === 'anyone') return { ...ANONYMOUS, origin };
    if (openness === 'local-only') throw new HttpRefusal(403, advised(NO_REALM_ADVICE));
    const list = await accounts.current();
    const challenge = (message: string, stale = false): HttpRefusal => {
      const digest = digestChallenge(list.realm, nonces.issue(), stale);
      const offered = target === 'page' ? [digest, basicChallenge(list.realm)] : digest;
      return new HttpRefusal(401, advised(message), { 'WWW-Authenticate': offered });
    };

    const basic = target === 'page' ? checkBasic(headers.authorization, list) : undefined;
    const verdict = basic ?? checkDigest({ method, uri, authorization: headers.authorization }, list, nonces);
    switch (verdict.type) {
      case 'accepted':
        return { user: verdict.user, realm: list.realm, origin };
      case 'absent':
        throw challenge(`${WORDS[target].needs} ${ACCOUNT_ADVICE}`);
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
