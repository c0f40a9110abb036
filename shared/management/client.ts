import { CutOff, sendChunks, type Chunk } from '../rpc/chunks.ts';
import { callFailure, Unreachable } from '../rpc/failures.ts';
import { openSession, type Session, type SessionOptions } from '../rpc/session.ts';
import { fromWire, toWire } from '../rpc/values.ts';
import { isObject, type Value, type ValueObject } from '../values/value.ts';
import type { Progress, Start } from './management.ts';
import {
  managementDefinition,
  type ExecuteEvent,
  type ExecuteRequest,
  type UploadResponse,
} from './messages.ts';

export interface ManagementClient {
  /** A failed operation is a response too. It rejects only where no response came. */
  execute(
    request: Value,
    onProgress?: (progress: Progress) => void,
    onStart?: (start: Start) => void,
  ): Promise<ValueObject>;
  /** Gives the content's SHA-1 in hex. */
  upload(bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string>;
  close(): void;
}

const UNKNOWN_OUTCOME = 'The operation may still take effect: check before you repeat it.';

/**
 * Rejects with `Unreachable`, `Unverified` or `NotAuthenticated`. After a break, the next request logs in
 * anew; a request that was already sent is never repeated.
 */
export async function connect(given: SessionOptions): Promise<ManagementClient> {
  // Whoever gives credentials is owed the controller's proof that it knows them.
  const options = { allowAnonymous: !(given.credentials ?? given.token ?? given.localUser), ...given };
  let session = await openSession(options);
  let reopening: Promise<void> | undefined;
  let closed = false;

  async function reopen(): Promise<void> {
    session.close();
    session = await openSession(options);
    if (closed) session.close();
  }

  async function current(): Promise<Session> {
    if (!session.connected && !closed) await (reopening ??= reopen().finally(() => (reopening = undefined)));
    return session;
  }

  return {
    execute: async (request, onProgress, onStart) => execute(await current(), request, onProgress, onStart),
    upload: async (bytes) => upload(await current(), bytes),
    close() {
      closed = true;
      session.close();
    },
  };
}

async function execute(
  session: Session,
  request: Value,
  onProgress?: (progress: Progress) => void,
  onStart?: (start: Start) => void,
): Promise<ValueObject> {
  const events = session.read<ExecuteRequest, ExecuteEvent>(managementDefinition(), 'Execute', {
    request: toWire(request),
  });
  let response: Value = null;
  try {
    for await (const event of events as AsyncIterable<ExecuteEvent>) {
      if (event.start) onStart?.(event.start);
      if (event.progress) onProgress?.(withoutEmptyDetail(event.progress));
      if (event.response) response = fromWire(event.response);
    }
  } catch (error) {
    events.on('error', () => undefined).cancel();
    // A controller that was told to shut down may hang up right behind its response.
    if (!isObject(response)) throw callFailure(error, session.controller, UNKNOWN_OUTCOME);
  }
  if (isObject(response)) return response;
  throw new Unreachable(`The controller at ${session.controller} gave no response. ${UNKNOWN_OUTCOME}`);
}

async function upload(
  session: Session,
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<string> {
  const { call, response } = session.write<Chunk, UploadResponse>(managementDefinition(), 'Upload');
  const [sent, answered] = await Promise.allSettled([sendChunks(call, bytes), response]);
  if (answered.status === 'fulfilled') return answered.value.hash;
  // Where the controller ended the call, its answer has the cause.
  if (sent.status === 'rejected' && !(sent.reason instanceof CutOff)) throw sent.reason;
  throw callFailure(answered.reason, session.controller, 'Upload the content again.');
}

function withoutEmptyDetail({ detail, ...progress }: Progress): Progress {
  return detail ? { ...progress, detail } : progress;
}
