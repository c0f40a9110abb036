import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import type { ServerDuplexStream } from '@grpc/grpc-js';
import type { Caller } from '../model/scope.ts';
import { NotAuthenticated } from '../rpc/failures.ts';
import { writeFault } from '../storage/disk-full.ts';
import type { Accounts } from './accounts.ts';
import { ACCOUNT_ADVICE, ANONYMOUS_ADVICE, CREDENTIALS_ADVICE, NO_REALM_ADVICE } from './advice.ts';
import type { ChallengeFile } from './challenge-file.ts';
import { endpointText, isOwnAddress, plainAddress } from './endpoint.ts';
import {
  LOGIN_VERSION,
  NONCE_LENGTH,
  type Hello,
  type LoginRequest,
  type LoginResponse,
  type Welcome,
} from './login-messages.ts';
import { ANONYMOUS, type Openness } from './openness.ts';
import { sameSecret, sign } from './proof.ts';

export type LoginCall = ServerDuplexStream<LoginRequest, LoginResponse>;

/** Who may log in at a port. */
export interface Realm {
  readonly accounts: Accounts;
  readonly openness: Openness;
  /** Absent where local users need an account like anyone else. */
  readonly challengeFile?: ChallengeFile;
}

export interface Admission {
  readonly caller: Caller;
  readonly welcome: Welcome;
}

/** What a client must prove, and what it is told if it cannot. */
interface Claim {
  readonly user: string;
  readonly realm: string;
  readonly key: string;
  readonly file: string;
  readonly channelBinding: string;
  readonly refusal: string;
}

const LOCAL_USER = '$local';

const NO_CLAIM: Claim = { ...ANONYMOUS, key: '', file: '', channelBinding: '', refusal: ANONYMOUS_ADVICE };

const ADVICE: Readonly<Record<Openness, string>> = {
  realm: CREDENTIALS_ADVICE,
  'local-only': NO_REALM_ADVICE,
  anyone: ANONYMOUS_ADVICE,
};

/** The controller's half of a login, up to the welcome. Rejects with `NotAuthenticated`. */
export async function admit(call: LoginCall, socket: Socket, realm: Realm): Promise<Admission> {
  const requests = call.iterator({ destroyOnReturn: false }) as AsyncIterator<LoginRequest, undefined>;
  const next = async (): Promise<LoginRequest> => (await requests.next()).value ?? {};

  const { hello } = await next();
  if (!hello || hello.version < LOGIN_VERSION || hello.nonce.length !== NONCE_LENGTH) {
    throw new NotAuthenticated(`A login begins with a hello of version ${LOGIN_VERSION} or later.`);
  }
  const claim = await claimOf(hello, socket, realm);
  const { user, key, file, channelBinding } = claim;
  const challenge = { version: LOGIN_VERSION, nonce: randomBytes(NONCE_LENGTH), realm: claim.realm, file };
  call.write({ challenge: { ...challenge, anonymous: claim === NO_CLAIM } });

  const { proof } = await next();
  const transcript = { hello, challenge, channelBinding };
  if (!proof || !sameSecret(proof.signature, sign('client', key, transcript))) {
    throw new NotAuthenticated(claim.refusal);
  }
  return {
    caller: { user, realm: claim.realm, origin: plainAddress(socket.remoteAddress ?? '') },
    welcome: { signature: sign('controller', key, transcript), session: randomBytes(24).toString('hex') },
  };
}

async function claimOf(hello: Hello, socket: Socket, realm: Realm): Promise<Claim> {
  if (realm.openness === 'anyone' && hello.anonymous) return NO_CLAIM;
  if (!hello.user) return localClaim(socket, realm);
  if (realm.openness !== 'realm') throw new NotAuthenticated(ADVICE[realm.openness]);
  return accountClaim(hello.user, realm);
}

async function accountClaim(user: string, { accounts }: Realm): Promise<Claim> {
  const { realm, hashOf } = await accounts.current();
  const refusal = `There is no user ${JSON.stringify(user)} with that password. ${ACCOUNT_ADVICE}`;
  return { user, realm, key: hashOf(user), file: '', channelBinding: '', refusal };
}

async function localClaim(socket: Socket, { accounts, challengeFile, openness }: Realm): Promise<Claim> {
  const { remoteAddress = '', localAddress = '', localPort = 0 } = socket;
  if (!challengeFile) throw new NotAuthenticated(`Every user needs an account here. ${CREDENTIALS_ADVICE}`);
  if (remoteAddress !== localAddress && !isOwnAddress(remoteAddress)) {
    throw new NotAuthenticated(`A user on another machine needs an account. ${ADVICE[openness]}`);
  }
  await challengeFile.ensure().catch((error: unknown) => {
    throw new NotAuthenticated(
      `The file for local logins, ${challengeFile.path}, cannot be written: ${writeFault(error)}.`,
    );
  });
  const channelBinding = endpointText(localAddress, localPort);
  return {
    user: LOCAL_USER,
    realm: accounts.realmName,
    key: challengeFile.key,
    file: challengeFile.path,
    channelBinding,
    refusal:
      `A local user must connect straight to ${channelBinding}, through no proxy or tunnel. ` +
      ADVICE[openness],
  };
}
