import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import type {
  Metadata,
  sendUnaryData,
  ServiceDefinition,
  UntypedHandleCall,
  UntypedServiceImplementation,
} from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { Refusal } from '../errors.ts';
import type { Caller } from '../model/scope.ts';
import { statusFor } from './failures.ts';
import { methodOf } from './protos.ts';

export interface GuardedService {
  readonly definition: ServiceDefinition;
  /**
   * By the method's name in the proto file. Each handler declares the type of its own call. One that
   * throws or rejects fails the call. Where the answer is not a stream, it is what the handler returns.
   */
  readonly handlers: Readonly<
    Record<string, (call: never, caller: Caller, connection: Connection) => unknown>
  >;
}

/** What a call travels on, with every other call of its client. */
export type Connection = Pick<Socket, 'bytesRead' | 'destroy'>;

type Call = EventEmitter & { readonly metadata: Metadata };

/** Puts every handler of a service behind `callerOf`, which throws for a stranger. */
export function guard(
  { definition, handlers }: GuardedService,
  connection: Connection,
  callerOf: (metadata: Metadata) => Caller,
  log: Logger,
): UntypedServiceImplementation {
  const guarded = Object.entries(handlers).map(([name, handler]): [string, UntypedHandleCall] => {
    const { path } = methodOf(definition, name);
    const serve = async (call: Call, respond?: sendUnaryData<unknown>): Promise<void> => {
      try {
        const response = await handler(call as never, callerOf(call.metadata), connection);
        respond?.(null, response);
      } catch (error) {
        if (!(error instanceof Refusal)) log.error({ err: error }, `The call ${path} failed`);
        if (respond) respond(statusFor(error));
        else call.emit('error', statusFor(error));
      }
    };
    return [name, (call: Call, respond?: sendUnaryData<unknown>) => void serve(call, respond)];
  });
  return Object.fromEntries(guarded);
}
