import type { Socket } from 'node:net';
import { Server, ServerCredentials, type Metadata } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { Refusal } from '../errors.ts';
import { LOBBY } from '../limits/lobby.ts';
import type { Caller } from '../model/scope.ts';
import { admit, type Admission, type LoginCall, type Realm } from '../security/admit.ts';
import { plainAddress } from '../security/endpoint.ts';
import { SESSION_KEY } from '../security/login-messages.ts';
import { sameSecret } from '../security/proof.ts';
import { whenTokenEnds } from '../security/tokens/ending.ts';
import { NotAuthenticated, statusFor } from './failures.ts';
import { guard, type GuardedService } from './guard.ts';
import { MESSAGE_LIMIT, SERVER_OPTIONS } from './options.ts';
import { loadService } from './protos.ts';

export interface RpcSettings {
  readonly services: readonly GuardedService[];
  readonly realm: Realm;
  /** Milliseconds after which a connection that has not logged in is dropped. */
  readonly patience: number;
  readonly log: Logger;
}

/** Each connection has a gRPC server of its own, so that its login and its limits can reach no other. */
export function serveConnection(socket: Socket, { services, realm, patience, log }: RpcSettings): void {
  const options = { ...SERVER_OPTIONS };
  const server = new Server(options);
  const origin = plainAddress(socket.remoteAddress ?? '');
  const deadline = setTimeout(() => socket.destroy(), patience);
  let attempted = false;
  let admission: Admission | undefined;

  async function login(call: LoginCall): Promise<void> {
    try {
      if (attempted) throw new NotAuthenticated('A connection has one login. Connect again.');
      attempted = true;
      admission = await admit(call, socket, realm);
      if (socket.destroyed) return;
      clearTimeout(deadline);
      LOBBY.admit(socket);
      socket.once(
        'close',
        whenTokenEnds(admission.caller, () => socket.destroy()),
      );
      // grpc-js reads its options anew for each call.
      options['grpc.max_receive_message_length'] = MESSAGE_LIMIT;
      call.write({ welcome: admission.welcome });
      call.end();
    } catch (error) {
      if (call.cancelled || !socket.writable) return;
      if (!(error instanceof Refusal)) log.error({ err: error }, `A login from ${origin} failed`);
      call.emit('error', statusFor(error));
    }
  }

  function callerOf(metadata: Metadata): Caller {
    const [session = ''] = metadata.get(SESSION_KEY);
    if (admission && sameSecret(session, admission.welcome.session)) return admission.caller;
    throw new NotAuthenticated('This call has no login on its connection. Log in first.');
  }

  server.addService(loadService('authentication.proto', 'Authentication'), {
    Login: (call: LoginCall) => void login(call),
  });
  for (const service of services)
    server.addService(service.definition, guard(service, socket, callerOf, log));
  server.createConnectionInjector(ServerCredentials.createInsecure()).injectConnection(socket);
  socket.once('close', () => {
    clearTimeout(deadline);
    server.forceShutdown();
  });
}
