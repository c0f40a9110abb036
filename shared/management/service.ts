import type { ServerReadableStream, ServerWritableStream } from '@grpc/grpc-js';
import type { Caller } from '../model/scope.ts';
import { receivedChunks, type Chunk } from '../rpc/chunks.ts';
import type { GuardedService } from '../rpc/guard.ts';
import { fromWire, toWire } from '../rpc/values.ts';
import type { Management } from './management.ts';
import {
  managementDefinition,
  type ExecuteEvent,
  type ExecuteRequest,
  type UploadResponse,
} from './messages.ts';

/** `Management` over gRPC. */
export function managementService(management: Management): GuardedService {
  async function execute(
    call: ServerWritableStream<ExecuteRequest, ExecuteEvent>,
    caller: Caller,
  ): Promise<void> {
    // The operation outlives a client that leaves, and a rollout may outlive its response.
    const send = (event: ExecuteEvent): void => {
      if (call.writable) call.write(event);
    };
    const request = fromWire(call.request.request);
    const response = await management.execute(
      request,
      caller,
      (progress) => send({ progress }),
      (start) => send({ start }),
    );
    send({ response: toWire(response) });
    call.end();
  }

  async function upload(
    call: ServerReadableStream<Chunk, UploadResponse>,
    caller: Caller,
  ): Promise<UploadResponse> {
    return { hash: await management.addContent(receivedChunks(call), caller) };
  }

  return { definition: managementDefinition(), handlers: { Execute: execute, Upload: upload } };
}
