import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TLSSocket } from 'node:tls';
import type { ServerDuplexStream } from '@grpc/grpc-js';
import type { Caller } from '../model/scope.ts';
import { NotAuthenticated } from '../rpc/failures.ts';
import { writeFault } from '../storage/disk-full.ts';
import { peerOf } from '../tls/peer.ts';
import { ANONYMOUS_ADVICE, CREDENTIALS_ADVICE, NO_REALM_ADVICE } from './advice.ts';
import type { ChallengeFile } from './challenge-file.ts';
import type { Claim, Doorkeeper, Peer, Terms } from './doorkeeper.ts';
import { endpointText, isOwnAddress } from './endpoint.ts';
import {
  LOGIN_VERSION,
  NONCE_LENGTH,
  OLDEST_LOGIN_VERSION,
  type Hello,
  type LoginRequest,
  type LoginResponse,
  type Welcome,
} from './login-messages.ts';
import type { Openness } from './openness.ts';
import { bindingOf, sameSecret, sign } from './proof.ts';

export type LoginCall = ServerDuplexStream<LoginRequest, LoginResponse>;

/** Who may log in at a port. */
export interface Realm {
  readonly doorkeeper: Doorkeeper;
  /** Absent where local users need an account like anyone else. */
  readonly challengeFile?: ChallengeFile;
}

export interface Admission {
  readonly caller: Caller;
  readonly welcome: Welcome;
}

type Mechanism = Claim['type'];

/** Logs and audits a refusal that the doorkeeper has not made itself. */
type Refuse = (reason: string) => NotAuthenticated;

const ADVICE: Readonly<Record<Openness, string>> = {
  realm: CREDENTIALS_ADVICE,
  'local-only': NO_REALM_ADVICE,
  anyone: ANONYMOUS_ADVICE,
};

/** In these the two ends share no key. */
const DEMANDS: readonly Mechanism[] = ['password', 'token', 'certificate'];

/** The controller's half of a login, up to the welcome. Rejects with `NotAuthenticated`. */
export async function admit(call: LoginCall, socket: Socket, realm: Realm): Promise<Admission> {
  const { doorkeeper } = realm;
  const peer = peerOf(socket);
  const next = requestsOf(call, socket);
  const refuser =
    (type: Mechanism, user?: string): Refuse =>
    (reason) => {
      doorkeeper.refused({ type, user }, peer, reason);
      return new NotAuthenticated(reason);
    };

  const { hello } = await next();
  if (!hello || hello.version < OLDEST_LOGIN_VERSION || hello.nonce.length !== NONCE_LENGTH) {
    throw refuser('proof')(`A login begins with a hello of version ${OLDEST_LOGIN_VERSION} or later.`);
  }
  const terms = await doorkeeper.terms();
  const type = mechanismFor(hello, peer, doorkeeper.openness, terms);
  const refuse = refuser(type, hello.user);
  const version = Math.min(hello.version, LOGIN_VERSION);
  const demand = DEMANDS.includes(type) ? type : '';
  if (demand && version < 2) throw refuse(`A login by ${demand} needs a newer Reeve at the client.`);
  const local = type === 'local' ? await localTerms(socket, hello, realm, refuse) : undefined;
  const challenge = {
    version,
    nonce: randomBytes(NONCE_LENGTH),
    realm: terms.realm,
    file: local?.file ?? '',
    demand,
  };
  call.write({ challenge: { ...challenge, anonymous: type === 'anonymous' } });

  const { proof } = await next();
  if (!proof) throw refuse('A challenge is answered with a proof.');
  const certificate = socket instanceof TLSSocket ? socket.getX509Certificate()?.raw : undefined;
  const transcript = { hello, challenge, channelBinding: bindingOf(certificate, local?.endpoint) };
  let key = local?.key ?? '';
  const holds = (candidate: string): boolean => {
    key = candidate;
    return sameSecret(proof.signature, sign('client', candidate, transcript));
  };
  if (type !== 'proof' && !holds(key)) {
    const who = local ? 'A local user' : 'This login';
    const place = local?.endpoint ?? 'the controller';
    throw refuse(
      `${who} must connect straight to ${place}, through no proxy or tunnel. ${ADVICE[doorkeeper.openness]}`,
    );
  }
  const caller = await doorkeeper.admit(claimOf(type, hello.user, proof.secret ?? '', holds), peer);
  return {
    caller,
    welcome: { signature: sign('controller', key, transcript), session: randomBytes(24).toString('hex') },
  };
}

/** A client that has given up has been refused nothing. */
function requestsOf(call: LoginCall, socket: Socket): () => Promise<LoginRequest> {
  const requests = call.iterator({ destroyOnReturn: false }) as AsyncIterator<LoginRequest, undefined>;
  return async () => {
    const { value } = await requests.next();
    if (value) return value;
    // It looks at first like one that has sent too little.
    await nextTurn();
    if (call.cancelled || !socket.writable) throw new NotAuthenticated('The client has left.');
    return {};
  };
}

function mechanismFor(hello: Hello, peer: Peer, openness: Openness, { accounts }: Terms): Mechanism {
  const { user, anonymous, offers = [] } = hello;
  if (openness === 'anyone' && anonymous) return 'anonymous';
  if (offers.includes('token')) return 'token';
  if (offers.includes('local')) return 'local';
  const isCertified = offers.includes('certificate') && peer.certificate !== undefined;
  if (isCertified && (!user || accounts === 'none')) return 'certificate';
  if (!user) return 'local';
  return accounts === 'password' ? 'password' : 'proof';
}

function claimOf(type: Mechanism, user: string, secret: string, holds: (hash: string) => boolean): Claim {
  switch (type) {
    case 'proof':
      return { type, user, holds };
    case 'password':
      return { type, user, password: secret };
    case 'token':
      return { type, token: secret };
    case 'local':
      return user ? { type, user } : { type };
    default:
      return { type };
  }
}

async function localTerms(
  { remoteAddress = '', localAddress = '', localPort = 0 }: Socket,
  { offers = [] }: Hello,
  { challengeFile, doorkeeper }: Realm,
  refuse: Refuse,
): Promise<{ key: string; file: string; endpoint: string }> {
  const preface = offers.includes('certificate')
    ? "The client's certificate is out of date, or this port's trust store does not vouch for it. "
    : '';
  if (!challengeFile) throw refuse(`${preface}Every user needs an account here. ${CREDENTIALS_ADVICE}`);
  if (remoteAddress !== localAddress && !isOwnAddress(remoteAddress)) {
    throw refuse(`${preface}A user on another machine needs an account. ${ADVICE[doorkeeper.openness]}`);
  }
  await challengeFile.ensure().catch((error: unknown) => {
    throw refuse(
      `The file for local logins, ${challengeFile.path}, cannot be written: ${writeFault(error)}.`,
    );
  });
  return {
    key: challengeFile.key,
    file: challengeFile.path,
    endpoint: endpointText(localAddress, localPort),
  };
}
