import { buffer } from 'node:stream/consumers';
import { status } from '@grpc/grpc-js';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { hostsService } from '../../shared/link/service.ts';
import { connect } from '../../shared/management/client.ts';
import { receivedChunks } from '../../shared/rpc/chunks.ts';
import { openSession, type SessionOptions, Unreachable } from '../../shared/rpc/session.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import { copiesService } from './copies-service.ts';

/** The codes of a call that a master has ended, as against one that was cut off or met a slave. */
const REFUSALS: readonly unknown[] = [status.NOT_FOUND, status.FAILED_PRECONDITION, status.UNKNOWN];

/** Where a copy comes from. Each call gives up when its signal fires. */
export interface Source {
  /** The domain file of each master that answers. Never rejects. */
  texts(signal: AbortSignal): Promise<Uint8Array[]>;
  /** Stores content. False where the master has no whole copy of it; any fault that may pass rejects. */
  fetch(hash: string, signal: AbortSignal): Promise<boolean>;
}

/**
 * Whoever answers at the master's addresses, on connections of their own so that nothing here holds up the
 * link. None is trusted to be the right master: content is verified, and a text gives only the layout.
 */
export class Masters implements Source {
  /** The one that last had content comes first. */
  #targets: readonly SessionOptions[];

  constructor(
    targets: readonly SessionOptions[],
    private readonly content: ContentRepository,
  ) {
    this.#targets = targets;
  }

  async texts(signal: AbortSignal): Promise<Uint8Array[]> {
    const answers = await Promise.allSettled(this.#targets.map((target) => textAt(target, signal)));
    return answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : []));
  }

  async fetch(hash: string, signal: AbortSignal): Promise<boolean> {
    let isLacking = false;
    let failure: unknown;
    for (const target of this.#targets) {
      try {
        if (await this.#fetchFrom(target, hash, signal)) {
          this.#targets = [target, ...this.#targets.filter((other) => other !== target)];
          return true;
        }
        isLacking = true;
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
        failure ??= error;
      }
    }
    if (isLacking) return false;
    throw failure;
  }

  async #fetchFrom(target: SessionOptions, hash: string, signal: AbortSignal): Promise<boolean> {
    const session = await opened(openSession(target), signal);
    let hasArrived = false;
    async function* chunks(): AsyncIterable<Uint8Array> {
      try {
        yield* receivedChunks(session.read(hostsService(), 'FetchContent', { hash }));
        hasArrived = true;
      } catch (error) {
        const isRefused = error instanceof Error && 'code' in error && REFUSALS.includes(error.code);
        if (isRefused && session.connected) throw new Lacking();
        throw new Unreachable(`The transfer from ${session.controller} has failed: ${messageOf(error)}`);
      }
    }
    try {
      await unlessAborted(this.content.add(chunks(), hash), signal);
      return true;
    } catch (error) {
      // The repository gives a cause for a fault of its disk, and none for content with the wrong hash.
      const isDamaged = hasArrived && error instanceof Refusal && error.cause === undefined;
      if (error instanceof Lacking || isDamaged) return false;
      throw error;
    } finally {
      session.close();
    }
  }
}

class Lacking extends Error {}

/** Rejects where there is no master, since a slave has no domain file. */
export async function textAt(target: SessionOptions, signal: AbortSignal): Promise<Uint8Array> {
  const session = await opened(openSession(target), signal);
  try {
    const chunks = receivedChunks(session.read(copiesService(), 'FetchDomainFile', {}));
    return await unlessAborted(buffer(chunks), signal);
  } catch (error) {
    if (!(error instanceof Error && 'code' in error && error.code === status.UNIMPLEMENTED)) throw error;
  } finally {
    session.close();
  }
  return textByOperation(target, signal);
}

/** A master from before roles has no other way, and lets every account use this one. */
async function textByOperation(target: SessionOptions, signal: AbortSignal): Promise<Uint8Array> {
  const client = await opened(connect(target), signal);
  try {
    const response = client.execute({ operation: 'read-config-as-xml', address: [] });
    const { result } = await unlessAborted(response, signal);
    if (typeof result !== 'string') throw new Unreachable('The controller has no domain file.');
    return Buffer.from(result);
  } finally {
    client.close();
  }
}

/** A connection that is made after the signal has fired is closed again. */
async function opened<T extends { close(): void }>(opening: Promise<T>, signal: AbortSignal): Promise<T> {
  try {
    return await unlessAborted(opening, signal);
  } catch (error) {
    opening.then((late) => late.close()).catch(() => undefined);
    signal.throwIfAborted();
    throw new Unreachable(messageOf(error));
  }
}
