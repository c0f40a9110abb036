import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import type { Logger } from 'pino';
import { codeOf, messageOf } from '../errors.ts';
import { LOBBY } from '../limits/lobby.ts';
import type { Audit } from '../security/audit.ts';
import { endpointText, plainAddress } from '../security/endpoint.ts';
import type { Listener } from '../spec/controller-settings.ts';
import { Reception, type Serve } from './reception.ts';

/** A whole fleet may come back at once. */
const BACKLOG = 2048;

interface Endpoint {
  readonly address: string;
  readonly port: number;
}

export interface EntranceOptions {
  readonly listener: Listener;
  readonly allowPlainText?: boolean;
  readonly audit?: Audit;
  readonly patience: number;
  readonly log: Logger;
}

/** The system's error, and which of an interface's ports it is about. */
export class ListenFault extends Error {
  readonly code: string | undefined;
  readonly address: string;
  readonly port: number;

  constructor(cause: unknown, { address, port }: Endpoint) {
    super(messageOf(cause), { cause });
    [this.code, this.address, this.port] = [codeOf(cause), address, port];
  }
}

/** The sockets of one interface: its port, its secure port, and their connections. */
export class Entrance {
  private readonly reception: Reception;
  private readonly servers: Server[] = [];
  private readonly sockets = new Set<Socket>();
  private prepared: Promise<void> | undefined;

  constructor(
    private readonly options: EntranceOptions,
    private readonly serve: Serve,
  ) {
    const { listener, allowPlainText = false, patience, log } = options;
    this.reception = new Reception({
      settings: listener.tls,
      kind: listener.kind,
      allowPlainText,
      patience,
      log,
    });
  }

  /** Rejects with a `Refusal` for a store, or a `ListenFault`, and then leaves nothing open. */
  async open(): Promise<void> {
    const { listener, allowPlainText, log } = this.options;
    await this.reception.open();
    const endpoints = endpointsOf(listener);
    for (const [index, endpoint] of endpoints.entries()) {
      await this.listen(endpoint, index > 0).catch(async (error: unknown) => {
        await this.close();
        throw new ListenFault(error, endpoint);
      });
    }
    const [here, secure] = endpoints.map(({ address, port }) => endpointText(address, port));
    if (secure) log.info(`Plain HTTP to ${here} is redirected to https://${secure}.`);
    // On loopback hardly anyone asks for TLS, and the first who does can wait for a certificate.
    if (endpoints.every(isLoopback)) return;
    this.prepared = this.reception.prepare();
    if (allowPlainText) {
      log.warn(
        `--allow-plain-text lets other machines use ${here} without TLS: the network can read and take over what they do.`,
      );
    }
  }

  async close(): Promise<void> {
    const closed = this.servers.map((server) => new Promise((resolve) => server.close(resolve)));
    for (const socket of this.sockets) socket.destroy();
    await Promise.all([...closed, this.prepared]);
  }

  private async listen({ address, port }: Endpoint, isSecure: boolean): Promise<void> {
    const server = createServer(
      { noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 },
      (socket) => {
        this.sockets.add(socket);
        LOBBY.enter(socket, (origin) => this.noteCrowding(origin));
        socket.on('error', () => socket.destroy()).once('close', () => this.sockets.delete(socket));
        this.reception.receive(socket, this.serve, isSecure);
      },
    );
    await once(server.listen({ port, host: address, backlog: BACKLOG }), 'listening');
    server.on('error', (error) => {
      this.options.log.error(
        `Cannot accept a connection on ${endpointText(address, port)}: ${error.message}`,
      );
    });
    this.servers.push(server);
  }

  private noteCrowding(origin: string): void {
    const detail = 'Too many connections wait to log in.';
    this.options.audit?.note({ caller: { origin }, what: 'connection', outcome: 'refused', detail });
  }
}

/** An interface's port, then its secure port where that is another. */
export function endpointsOf({ address, port, tls }: Listener): Endpoint[] {
  const secure = tls?.secure;
  const isOther = secure && (secure.port !== port || secure.address !== address);
  return [{ address, port }, ...(isOther ? [secure] : [])];
}

function isLoopback({ address }: Endpoint): boolean {
  return /^(127\.[\d.]+|::1|localhost)$/.test(plainAddress(address));
}
