import type { Logger } from 'pino';
import { messageOf } from '../errors.ts';
import type { GuardedService } from '../rpc/guard.ts';
import { serveConnection } from '../rpc/serve-connection.ts';
import type { Audit } from '../security/audit.ts';
import { ChallengeFile } from '../security/challenge-file.ts';
import { endpointText } from '../security/endpoint.ts';
import { RealmDoorkeeper } from '../security/realm-doorkeeper.ts';
import type { TokenSource } from '../security/sources.ts';
import type { Listener } from '../spec/controller-settings.ts';
import { Entrance } from '../tls/entrance.ts';
import { httpApi } from './http/api.ts';
import type { Management } from './management.ts';
import type { MountedPage } from './pages.ts';
import { managementService } from './service.ts';

export type { GuardedService } from '../rpc/guard.ts';

export interface PortOptions {
  readonly listener: Listener;
  readonly management: Management;
  /** Holds the challenge file of local logins. It is made private. */
  readonly authFolder: string;
  readonly services?: readonly GuardedService[];
  readonly pages?: readonly MountedPage[];
  /** Lets anyone read the pages that otherwise need an account. */
  readonly arePagesOpen?: boolean;
  readonly log: Logger;
  readonly audit?: Audit;
  readonly tokens?: TokenSource;
  /** Opens an interface that names no realm to anyone. One with a realm is never opened. */
  readonly allowAnonymous?: boolean;
  /** Lets other machines speak gRPC without TLS. */
  readonly allowPlainText?: boolean;
  /** Milliseconds that a stranger has to speak, to log in, or to finish its headers. */
  readonly patience?: number;
}

export interface ManagementPort {
  /** Ends every connection, without waiting for what it is doing. */
  close(): Promise<void>;
}

/** Serves gRPC and HTTP on one port, with and without TLS. A failure to listen rejects with the system's own code. */
export async function openManagementPort(options: PortOptions): Promise<ManagementPort> {
  const { listener, management, authFolder, log, patience = 20_000 } = options;
  const endpoint = endpointText(listener.address, listener.port);
  const doorkeeper = new RealmDoorkeeper({ ...options, realm: listener.realm });
  const challengeFile = listener.realm.local ? new ChallengeFile(authFolder, endpoint) : undefined;
  const services = [managementService(management), ...(options.services ?? [])];
  const rpc = { services, realm: { doorkeeper, challengeFile }, patience, log };

  const http = httpApi({ ...options, doorkeeper, patience });
  const entrance = new Entrance({ ...options, patience }, (protocol, socket) => {
    if (protocol === 'grpc') serveConnection(socket, rpc);
    else http.serve(socket);
  });
  await entrance.open().catch((error: unknown) => {
    http.close();
    throw error;
  });
  if (doorkeeper.openness === 'anyone') {
    log.warn(
      `${endpoint} has no realm and --allow-anonymous is set: whoever reaches it can run any program on every host.`,
    );
  }
  await challengeFile?.ensure().catch((error: unknown) => {
    log.warn(`Local users cannot log in at ${endpoint} without an account: ${messageOf(error)}`);
  });

  return {
    async close() {
      http.close();
      await Promise.all([entrance.close(), challengeFile?.remove(), doorkeeper.close()]);
    },
  };
}
