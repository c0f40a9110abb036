import type { ManagementClient } from '../../shared/management/client.ts';

/** A client that stops waiting, and sends nothing more, once `signal` is aborted. */
export function interruptible(client: ManagementClient, signal: AbortSignal): ManagementClient {
  return {
    ...client,
    execute: (request, onProgress, onStart) =>
      untilAborted(signal, () =>
        client.execute(request, (step) => signal.aborted || onProgress?.(step), onStart),
      ),
    upload: (bytes) => untilAborted(signal, () => client.upload(cutOff(bytes, signal))),
  };
}

export async function untilAborted<Result>(
  signal: AbortSignal,
  work: () => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', abort);
    void work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

async function* cutOff(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of bytes) {
    signal.throwIfAborted();
    yield chunk;
  }
}
