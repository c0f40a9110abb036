import { randomBytes } from 'node:crypto';
import type { ClientDuplexStream } from '@grpc/grpc-js';
import { codeOf, messageOf } from '../errors.ts';
import { NotAuthenticated } from '../rpc/failures.ts';
import { CREDENTIALS_ADVICE } from './advice.ts';
import { readChallengeFile } from './challenge-file.ts';
import {
  LOGIN_VERSION,
  NONCE_LENGTH,
  OLDEST_LOGIN_VERSION,
  type Challenge,
  type Hello,
  type LoginRequest,
  type LoginResponse,
} from './login-messages.ts';
import { accountHash, bindingOf, sameSecret, sign } from './proof.ts';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

/** What a client logs in with. With none of it, it proves itself through the file system. */
export interface Proofs {
  readonly credentials?: Credentials;
  readonly token?: string;
  /** The name that a local user goes by, where the realm allows it. */
  readonly localUser?: string;
  /** Also takes a controller that admits anyone, and so has no key to prove. */
  readonly allowAnonymous?: boolean;
  /** Any user of the machine may hold a port on loopback. A slave would run what that user says. */
  readonly distrustsLoopback?: boolean;
}

/** What a client knows of its connection before the login. */
export interface Line {
  readonly dialled: string;
  /** The controller's, in DER, where the connection is TLS. */
  readonly certificate?: Uint8Array;
  /** By a pin, an authority or a person. */
  readonly isVerified: boolean;
  readonly isLoopback: boolean;
  /** An anonymous login may go on unverified: the line stays on this machine, or is plain by choice. */
  readonly takesAnyone: boolean;
  /** `need` is a sentence on why the login cannot do without verifying. */
  refusal(need: string): Error;
}

type Offer = Proofs & { readonly hasCertificate?: boolean };

/** An empty key proves nothing. */
interface Answer {
  readonly key: string;
  readonly secret?: string;
  readonly endpoint?: string;
}

const LONGEST_USER = 1024;
const LONGEST_SECRET = 3072;

/** The client's half of a login. It gives the session once the controller is proved or verified. */
export async function logIn(
  call: ClientDuplexStream<LoginRequest, LoginResponse>,
  offer: Offer,
  lineOf: () => Line,
): Promise<{ session: string; isProved: boolean }> {
  const next = responsesOf(call);
  const hello = helloOf(offer);
  call.write({ hello });

  const { challenge } = await next();
  const line = lineOf();
  const oldest = line.certificate || offer.token || offer.localUser ? LOGIN_VERSION : OLDEST_LOGIN_VERSION;
  if (!challenge || challenge.version < oldest || challenge.version > LOGIN_VERSION) {
    throw new NotAuthenticated(
      `The controller at ${line.dialled} does not speak login version ${LOGIN_VERSION}.`,
    );
  }
  const { key, secret, endpoint } = await answerTo(challenge, offer, line);
  const transcript = { hello, challenge, channelBinding: bindingOf(line.certificate, endpoint) };
  call.write({ proof: { signature: sign('client', key, transcript), secret } });
  call.end();

  const { welcome } = await next();
  if (!welcome || !sameSecret(welcome.signature, sign('controller', key, transcript))) {
    throw new NotAuthenticated(
      `What answers at ${line.dialled} could not prove that it is the controller. Check the address and port.`,
    );
  }
  void next().catch(() => undefined);
  return { session: welcome.session, isProved: key !== '' };
}

function helloOf({ credentials, token, localUser, hasCertificate, allowAnonymous = false }: Offer): Hello {
  const user = credentials?.user ?? localUser;
  if (user !== undefined) checkUser(user);
  const held = { local: !credentials && localUser, token, certificate: hasCertificate };
  const offers = Object.entries(held).flatMap(([name, value]) => (value ? [name] : []));
  const nonce = randomBytes(NONCE_LENGTH);
  return { version: LOGIN_VERSION, nonce, user: user ?? '', anonymous: allowAnonymous, offers };
}

/** Whoever answers chooses the challenge, so each that proves nothing needs a line that is trusted already. */
async function answerTo(challenge: Challenge, offer: Offer, line: Line): Promise<Answer> {
  const { credentials, token } = offer;
  const { demand, realm, file } = challenge;
  if (offer.allowAnonymous && challenge.anonymous) {
    if (line.isVerified || line.takesAnyone) return { key: '' };
    throw line.refusal('It admits anyone, so it has no way to prove itself.');
  }
  if (!demand && credentials) return { key: accountHash(credentials.user, realm, credentials.password) };
  if (!demand && !token) return { key: await localKey(file, line.dialled), endpoint: line.dialled };

  const secret = demand === 'password' ? credentials?.password : demand === 'token' ? token : undefined;
  if (secret === undefined && !(demand === 'certificate' && offer.hasCertificate)) {
    throw new NotAuthenticated(`The controller at ${line.dialled} asks for a login that was not offered.`);
  }
  if (!line.isVerified && (!line.isLoopback || offer.distrustsLoopback)) {
    const need =
      secret === undefined
        ? 'A login by certificate does not verify it.'
        : `It asks for the ${demand} itself, which was not sent.`;
    throw line.refusal(need);
  }
  if (Buffer.byteLength(secret ?? '') > LONGEST_SECRET) {
    throw new NotAuthenticated(`A ${demand} may have at most ${LONGEST_SECRET} bytes.`);
  }
  return { key: '', secret };
}

function responsesOf(call: ClientDuplexStream<LoginRequest, LoginResponse>): () => Promise<LoginResponse> {
  const responses = call[Symbol.asyncIterator]() as AsyncIterator<LoginResponse, undefined>;
  // A failure comes out of the iterator, which listens only while the login lasts.
  call.on('error', () => undefined);
  return async () => (await responses.next()).value ?? {};
}

function checkUser(user: string): void {
  if (user === '' || Buffer.byteLength(user) > LONGEST_USER) {
    throw new NotAuthenticated(`A user name must have 1 to ${LONGEST_USER} bytes.`);
  }
}

async function localKey(file: string, controller: string): Promise<string> {
  try {
    return await readChallengeFile(file);
  } catch (error) {
    throw new NotAuthenticated(
      `Without an account, the controller at ${controller} admits only its own user on its own machine, ` +
        `who can read ${JSON.stringify(file)} (${codeOf(error) ?? messageOf(error)}). ${CREDENTIALS_ADVICE}`,
    );
  }
}
