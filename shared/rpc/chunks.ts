import type { Readable, Writable } from 'node:stream';
import { Refusal } from '../errors.ts';
import { statusFor } from './failures.ts';

/** `Chunk` of proto/value.proto. */
export interface Chunk {
  readonly data: Uint8Array;
}

/** The other end left before all of the content had travelled. */
export class CutOff extends Refusal {
  constructor() {
    super('The connection ended before all of the content had been sent.');
  }
}

/** Only a client's end of a call has `cancel`. */
interface Cancellable {
  cancel?(): void;
}

const CHUNK_SIZE = 64 * 1024;

// A cancelled or broken call can look like one that ended well, so the sender marks the true end.
const END: Chunk = { data: new Uint8Array() };

/**
 * Sends content at the receiver's pace and ends the stream. Rejects with `CutOff` if the receiver leaves.
 * If `bytes` fails, so does the call.
 */
export async function sendChunks(
  stream: Writable & Cancellable,
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  const send = pacedWriter(stream);
  try {
    for await (const piece of bytes) {
      for (let start = 0; start < piece.length; start += CHUNK_SIZE) {
        await send({ data: piece.subarray(start, start + CHUNK_SIZE) });
      }
    }
    await send(END);
    stream.end();
  } catch (error) {
    if (stream.cancel) stream.cancel();
    else if (stream.writable) stream.emit('error', statusFor(error));
    throw error;
  }
}

/** What `sendChunks` sent. It throws, and never just ends, when the sender is cut off. */
export function receivedChunks(stream: Readable & Cancellable): AsyncIterable<Uint8Array> {
  // The call may fail before anyone reads from it.
  let failure: Error | undefined;
  stream.on('error', (error) => (failure ??= error));

  return (async function* () {
    let whole = false;
    try {
      // A controller still has to answer on the stream, so it is not destroyed.
      for await (const { data } of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Chunk>) {
        whole = data.length === 0;
        if (whole) break;
        yield data;
      }
    } catch (error) {
      if (!stream.destroyed) throw error;
    } finally {
      if (whole) stream.resume();
      else stream.cancel?.();
    }
    if (!whole) throw failure ?? new CutOff();
  })();
}

/** Each write waits until the last one has left, so the sender may then use its buffer again. */
function pacedWriter(stream: Writable): (chunk: Chunk) => Promise<void> {
  let over = stream.destroyed;
  let wake = (): void => undefined;
  // grpc-js never calls a write back once its call has ended.
  for (const event of ['close', 'status', 'error']) {
    stream.on(event, () => {
      over = true;
      wake();
    });
  }
  return async (chunk) => {
    if (over) throw new CutOff();
    await new Promise<void>((resolve) => {
      wake = resolve;
      stream.write(chunk, () => resolve());
    });
    if (over && chunk !== END) throw new CutOff();
  };
}
