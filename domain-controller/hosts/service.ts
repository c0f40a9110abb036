import { type ServerDuplexStream, type ServerWritableStream, status } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import type {
  Envelope,
  HostEnd,
  LateFailure,
  Registration,
  Reply,
  Welcome,
} from '../../shared/link/commands.ts';
import {
  commandToWire,
  type HostMessage,
  hostsService,
  type MasterMessage,
  replyFromWire,
  welcomeToWire,
  type WireReply,
} from '../../shared/link/wire.ts';
import type { GuardedService } from '../../shared/management/port.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { sendChunks } from '../../shared/rpc/chunks.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import { Disconnected } from './registry.ts';

/** What the service needs of the master. */
export interface Reception {
  /** Rejects where the host may not join. */
  admit(registration: Registration, host: HostEnd, welcome: (welcome: Welcome) => void): Promise<void>;
  drop(name: string, host: HostEnd): void;
  report(host: string, failure: LateFailure): void;
}

type Stream = ServerDuplexStream<HostMessage, MasterMessage>;

/** The master's side of proto/hosts.proto. */
export function serveHosts(reception: Reception, content: ContentRepository, log: Logger): GuardedService {
  return {
    definition: hostsService(),
    handlers: {
      Connect: (stream: Stream, caller: Caller) => new RemoteHost(stream, caller, reception, log).listen(),
      FetchContent: (call: ServerWritableStream<{ hash: string }, { data: Uint8Array }>) => {
        const send = async (): Promise<void> => {
          const { hash } = call.request;
          if (!(await content.has(hash))) throw new Error(`the master's content repository lacks ${hash}`);
          // It fails the call itself where it must.
          await sendChunks(call, content.read(hash)).catch(() => undefined);
        };
        send().catch((error: unknown) =>
          call.emit('error', { code: status.NOT_FOUND, details: messageOf(error) }),
        );
      },
    },
  };
}

/** A slave behind its stream. */
class RemoteHost implements HostEnd {
  readonly #awaited = new Map<string, { resolve(reply: WireReply): void; reject(error: Error): void }>();
  #name?: string;
  #admitted = false;
  #closed = false;

  constructor(
    private readonly stream: Stream,
    private readonly caller: Caller,
    private readonly reception: Reception,
    private readonly log: Logger,
  ) {}

  listen(): void {
    this.stream.on('data', ({ registration, reply, lateFailure }: HostMessage) => {
      if (registration && this.#name === undefined) void this.#register(registration);
      if (reply) this.#awaited.get(reply.id)?.resolve(reply);
      if (lateFailure && this.#admitted && this.#name) this.reception.report(this.#name, lateFailure);
    });
    for (const event of ['end', 'cancelled', 'error']) this.stream.on(event, () => this.close());
  }

  async handle({ id, epoch = 0, command }: Envelope): Promise<Reply> {
    try {
      const reply = await new Promise<WireReply>((resolve, reject) => {
        this.#awaited.set(id, { resolve, reject });
        this.stream.write({ epoch: String(epoch), command: commandToWire(id, command) });
      });
      return replyFromWire(reply);
    } finally {
      this.#awaited.delete(id);
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.stream.end();
    if (this.#name === undefined) return;
    this.reception.drop(this.#name, this);
    const lost = new Disconnected(`Host ${this.#name} disconnected before it answered.`);
    for (const awaited of this.#awaited.values()) awaited.reject(lost);
  }

  async #register(registration: Registration): Promise<void> {
    const { name } = registration;
    this.#name = name;
    try {
      await this.reception.admit(registration, this, (welcome) => {
        if (this.#closed) throw new Error('It left before it was welcomed.');
        this.#admitted = true;
        this.stream.write({ epoch: String(welcome.epoch), welcome: welcomeToWire(welcome) });
      });
      this.log.info(
        { host: name, caller: this.caller },
        `Host ${name} has joined from ${this.caller.origin}.`,
      );
    } catch (error) {
      this.log.warn({ host: name }, `A host from ${this.caller.origin} was refused. ${messageOf(error)}`);
      this.stream.emit('error', { code: status.FAILED_PRECONDITION, details: messageOf(error) });
    }
  }
}
