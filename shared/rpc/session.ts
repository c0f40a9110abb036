import {
  Client,
  Metadata,
  type ClientDuplexStream,
  type ClientReadableStream,
  type ClientWritableStream,
  type ServiceDefinition,
} from '@grpc/grpc-js';
import { logIn, type Proofs } from '../security/log-in.ts';
import { SESSION_KEY, type LoginRequest, type LoginResponse } from '../security/login-messages.ts';
import { endpointText } from '../security/endpoint.ts';
import { loginFailure, NoTls, Unreachable } from './failures.ts';
import { CHANNEL_OPTIONS, KEEPALIVE_OPTIONS } from './options.ts';
import { loadService, methodOf } from './protos.ts';
import { SingleConnection } from './single-connection.ts';
import { Transport } from './transport.ts';
import type { Trust } from './trust.ts';

export { NotAuthenticated, Unreachable, Unverified } from './failures.ts';

export interface SessionOptions extends Proofs {
  readonly address: string;
  readonly port: number;
  readonly trust?: Trust;
  /** Milliseconds for connecting and logging in. Calls have no deadline. */
  readonly timeout?: number;
  /** The caller notices a silent controller itself, and gRPC is not to hang up on one. */
  readonly hasHeartbeat?: boolean;
}

const DEFAULT_TIMEOUT = 10_000;

/** Connects and logs in. Rejects with `Unreachable`, `Unverified` or `NotAuthenticated`. */
export async function openSession(options: SessionOptions): Promise<Session> {
  const transport = await Transport.prepare(options.address, options.port, options.trust ?? {});
  try {
    return await openOn(transport, options);
  } catch (error) {
    if (!(error instanceof NoTls && transport.mayBePlain)) throw error;
    return openOn(transport.plain(), options);
  }
}

async function openOn(transport: Transport, options: SessionOptions): Promise<Session> {
  const connection = new SingleConnection(transport);
  const session = new Session(connection, options);
  try {
    const isProved = await session.logIn(options);
    if (isProved) await transport.noteProof();
    return session;
  } catch (error) {
    const { isEncrypted } = connection;
    const failure =
      connection.failure ?? loginFailure(error, session.controller, session.connected, isEncrypted);
    session.close();
    throw failure;
  }
}

/** One connection on which both ends have proved themselves. Once it breaks, every call fails. */
class Session {
  /** The address and port, for messages. */
  readonly controller: string;
  private readonly metadata = new Metadata();
  private readonly client: Client;
  private closed = false;

  constructor(
    private readonly connection: SingleConnection,
    { address, port, hasHeartbeat }: SessionOptions,
  ) {
    this.controller = endpointText(address, port);
    const options = hasHeartbeat ? CHANNEL_OPTIONS : { ...CHANNEL_OPTIONS, ...KEEPALIVE_OPTIONS };
    this.client = new Client(`dns:///${this.controller}`, this.connection, options);
  }

  get connected(): boolean {
    return this.connection.socket?.writable === true;
  }

  /** In bytes, over all calls. */
  get received(): number {
    return this.connection.socket?.bytesRead ?? 0;
  }

  /** Says whether the controller has proved that it knows the client's key. */
  async logIn({ timeout = DEFAULT_TIMEOUT, ...proofs }: SessionOptions): Promise<boolean> {
    const service = loadService('authentication.proto', 'Authentication');
    const call = this.stream<LoginRequest, LoginResponse>(service, 'Login', Date.now() + timeout);
    const { hasCertificate } = this.connection.transport;
    const login = await logIn(call, { ...proofs, hasCertificate }, () => this.connection.line);
    this.metadata.set(SESSION_KEY, login.session);
    return login.isProved;
  }

  /** Starts a call that streams both ways. */
  stream<Req, Res>(
    service: ServiceDefinition,
    method: string,
    deadline = Infinity,
  ): ClientDuplexStream<Req, Res> {
    const { path, requestSerialize, responseDeserialize } = methodOf<Req, Res>(service, method);
    return this.open().makeBidiStreamRequest(path, requestSerialize, responseDeserialize, this.metadata, {
      deadline,
    });
  }

  /** Starts a call whose answer is a stream. */
  read<Req, Res>(service: ServiceDefinition, method: string, request: Req): ClientReadableStream<Res> {
    const { path, requestSerialize, responseDeserialize } = methodOf<Req, Res>(service, method);
    return this.open().makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      request,
      this.metadata,
    );
  }

  /** Starts a call whose request is a stream. */
  write<Req, Res>(
    service: ServiceDefinition,
    method: string,
  ): { call: ClientWritableStream<Req>; response: Promise<Res> } {
    const { path, requestSerialize, responseDeserialize } = methodOf<Req, Res>(service, method);
    let settle: (error: Error | null, response?: Res) => void;
    const response = new Promise<Res>((resolve, reject) => {
      settle = (error, answer) => (error ? reject(error) : resolve(answer as Res));
    });
    const call = this.open().makeClientStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      this.metadata,
      (error, answer) => settle(error, answer),
    );
    return { call, response };
  }

  /** Hangs up at once. Calls that are still open fail. */
  close(): void {
    this.closed = true;
    this.connection.close();
    this.client.close();
  }

  private open(): Client {
    if (this.closed)
      throw new Unreachable(`The connection to the controller at ${this.controller} is closed.`);
    return this.client;
  }
}

export type { Session };
