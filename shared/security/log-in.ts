import { randomBytes } from 'node:crypto';
import type { ClientDuplexStream } from '@grpc/grpc-js';
import { codeOf, messageOf } from '../errors.ts';
import { NotAuthenticated } from '../rpc/failures.ts';
import { CREDENTIALS_ADVICE } from './advice.ts';
import { readChallengeFile } from './challenge-file.ts';
import {
  LOGIN_VERSION,
  NONCE_LENGTH,
  type Challenge,
  type LoginRequest,
  type LoginResponse,
} from './login-messages.ts';
import { accountHash, sameSecret, sign } from './proof.ts';

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

const LONGEST_USER = 1024;

/** The client's half of a login. It gives the session once the controller has proved itself too. */
export async function logIn(
  call: ClientDuplexStream<LoginRequest, LoginResponse>,
  credentials: Credentials | undefined,
  dialled: () => string,
  anonymous = false,
): Promise<string> {
  const next = responsesOf(call);
  if (credentials) checkUser(credentials.user);
  const user = credentials?.user ?? '';
  const hello = { version: LOGIN_VERSION, nonce: randomBytes(NONCE_LENGTH), user, anonymous };
  call.write({ hello });

  const { challenge } = await next();
  if (challenge?.version !== LOGIN_VERSION) {
    throw new NotAuthenticated(
      `The controller at ${dialled()} does not speak login version ${LOGIN_VERSION}.`,
    );
  }
  const open = anonymous && challenge.anonymous === true;
  const transcript = { hello, challenge, channelBinding: open || credentials ? '' : dialled() };
  const key = open ? '' : await keyFor(challenge, credentials, dialled());
  call.write({ proof: { signature: sign('client', key, transcript) } });
  call.end();

  const { welcome } = await next();
  if (!welcome || !sameSecret(welcome.signature, sign('controller', key, transcript))) {
    throw new NotAuthenticated(
      `What answers at ${dialled()} could not prove that it is the controller. Check the address and port.`,
    );
  }
  void next().catch(() => undefined);
  return welcome.session;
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

async function keyFor(
  { realm, file }: Challenge,
  credentials: Credentials | undefined,
  controller: string,
): Promise<string> {
  if (credentials) return accountHash(credentials.user, realm, credentials.password);
  try {
    return await readChallengeFile(file);
  } catch (error) {
    throw new NotAuthenticated(
      `Without an account, the controller at ${controller} admits only its own user on its own machine, ` +
        `who can read ${JSON.stringify(file)} (${codeOf(error) ?? messageOf(error)}). ${CREDENTIALS_ADVICE}`,
    );
  }
}
