import { type ServerDuplexStream, type ServerWritableStream, status } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { HostMessage, MasterMessage } from '../../shared/link/messages.ts';
import { hostsService } from '../../shared/link/service.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { type Chunk, sendChunks } from '../../shared/rpc/chunks.ts';
import type { Connection, GuardedService } from '../../shared/rpc/guard.ts';
import type { Audit } from '../../shared/security/audit.ts';
import type { Authority } from '../../shared/security/authority.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import { type HostLine, type Reception, RemoteHost } from './remote-host.ts';

type Stream = ServerDuplexStream<HostMessage, MasterMessage>;

const ENDINGS = ['end', 'cancelled', 'error'];

export interface HostsOptions {
  readonly reception: Reception;
  readonly content: ContentRepository;
  readonly authority: Authority;
  readonly audit?: Audit;
  readonly log: Logger;
}

/** The master's side of proto/hosts.proto. */
export function serveHosts({ reception, content, authority, audit, log }: HostsOptions): GuardedService {
  return {
    definition: hostsService(),
    handlers: {
      Connect: (stream: Stream, caller: Caller, connection: Connection) => {
        authority.require(caller, 'join');
        const onRegistered = (name: string, refusal?: string): void =>
          audit?.note({
            caller,
            what: 'join',
            outcome: refusal ? 'refused' : 'success',
            detail: refusal ?? `As host ${name}.`,
          });
        const line = { ...lineOver(stream, caller, connection), onRegistered };
        const host = new RemoteHost(line, reception, SYSTEM_CLOCK, log);
        stream.on('data', (message: HostMessage) => host.receive(message));
        for (const event of ENDINGS) stream.on(event, () => host.close());
      },
      FetchContent: (call: ServerWritableStream<{ hash: string }, Chunk>, caller: Caller) => {
        authority.require(caller, 'join');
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

function lineOver(stream: Stream, caller: Caller, connection: Connection): HostLine {
  let hasEnded = false;
  for (const event of ENDINGS) stream.on(event, () => (hasEnded = true));
  return {
    caller,
    received: () => connection.bytesRead,
    send: (message) => void stream.write(message),
    // An orderly end queues behind all that a silent host has not read, and leaves its downloads open.
    close: () => void (hasEnded ? stream.end() : connection.destroy()),
    refuse: (details) => void stream.emit('error', { code: status.FAILED_PRECONDITION, details }),
  };
}
