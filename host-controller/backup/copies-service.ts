import type { ServerWritableStream, ServiceDefinition } from '@grpc/grpc-js';
import type { Caller } from '../../shared/model/scope.ts';
import { type Chunk, sendChunks } from '../../shared/rpc/chunks.ts';
import type { GuardedService } from '../../shared/rpc/guard.ts';
import { loadService } from '../../shared/rpc/protos.ts';
import type { Authority } from '../../shared/security/authority.ts';

export function copiesService(): ServiceDefinition {
  return loadService('copies.proto', 'Copies');
}

/** The master's side of proto/copies.proto. */
export function serveCopies(domainText: () => string, authority: Authority): GuardedService {
  return {
    definition: copiesService(),
    handlers: {
      FetchDomainFile: (call: ServerWritableStream<object, Chunk>, caller: Caller) => {
        authority.require(caller, 'join');
        // It fails the call itself where it must.
        sendChunks(call, [Buffer.from(domainText())]).catch(() => undefined);
      },
    },
  };
}
