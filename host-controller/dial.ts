import { status } from '@grpc/grpc-js';
import { messageOf, Refusal } from '../shared/errors.ts';
import type { HostMessage, MasterMessage } from '../shared/link/messages.ts';
import { hostsService } from '../shared/link/service.ts';
import { receivedChunks } from '../shared/rpc/chunks.ts';
import { openSession, type SessionOptions } from '../shared/rpc/session.ts';
import type { MasterLine } from './master-line.ts';

/** Logs in to a master over gRPC, and opens the host's stream. */
export async function dialMaster(options: SessionOptions): Promise<MasterLine> {
  const session = await openSession({ ...options, hasHeartbeat: true });
  const stream = session.stream<HostMessage, MasterMessage>(hostsService(), 'Connect');
  // Errors reach the loop below. This listener is for one that comes after it has ended.
  stream.on('error', () => undefined);

  async function* messages(): AsyncIterable<MasterMessage> {
    try {
      yield* stream as AsyncIterable<MasterMessage>;
    } catch (error) {
      throw new Refusal(reasonOf(error, session.controller));
    }
  }
  return {
    name: session.controller,
    messages: messages(),
    received: () => session.received,
    send: (message) => void (stream.writable && stream.write(message)),
    fetchContent: (hash) => receivedChunks(session.read(hostsService(), 'FetchContent', { hash })),
    close: () => session.close(),
  };
}

/** A failed call's own words, without the status code that grpc-js puts in front. */
function reasonOf(error: unknown, master: string): string {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  if (code === status.UNAVAILABLE || code === status.CANCELLED)
    return `The connection to ${master} was lost.`;
  if (code === status.UNIMPLEMENTED) {
    return 'The controller there is a slave, perhaps this one. Check --master-address and --master-port.';
  }
  const hasDetails = error instanceof Error && 'details' in error && typeof error.details === 'string';
  return hasDetails ? String(error.details) : messageOf(error);
}
