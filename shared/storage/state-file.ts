import { readFile, rename } from 'node:fs/promises';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { writeAtomically } from './atomic-file.ts';

/** A small JSON file that a controller keeps for its successor. */
export interface StateFile<State> {
  /** What the file held when it was opened. */
  readonly saved: State | undefined;
  /** `current` is asked when the write begins, so one write serves all the calls that waited for it. */
  write(current: () => State): Promise<void>;
}

export interface StateFormat<State> {
  readonly format: number;
  /** Throws, or says no, where a part is missing. */
  isWhole(state: State): boolean;
}

/** A damaged file is set aside. One of a newer format is refused, since it would be written over. */
export async function openStateFile<State extends object>(
  path: string,
  kind: StateFormat<State>,
  log: Logger,
): Promise<StateFile<State>> {
  const turns = new PQueue({ concurrency: 1 });
  let waiting: Promise<void> | undefined;
  return {
    saved: await read(path, kind, log),
    write: (current) =>
      (waiting ??= turns.add(async () => {
        await Promise.resolve();
        waiting = undefined;
        const text = `${JSON.stringify({ format: kind.format, ...current() })}\n`;
        await writeAtomically(path, text, 0o600).catch((error: unknown) => {
          throw new Refusal(`${path} cannot be written: ${messageOf(error)}`, { cause: error });
        });
      })),
  };
}

async function read<State>(path: string, kind: StateFormat<State>, log: Logger): Promise<State | undefined> {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new Refusal(`${path} cannot be read: ${messageOf(error)}`);
  });
  if (text === undefined) return undefined;
  try {
    const state = JSON.parse(text) as State & { readonly format: number };
    if (state.format > kind.format) {
      throw new Refusal(
        `${path} has format ${state.format}, and this Reeve reads ${kind.format}. Use a newer one.`,
      );
    }
    if (state.format !== kind.format || !kind.isWhole(state)) throw new Error('a part of it is missing');
    return state;
  } catch (error) {
    if (error instanceof Refusal) throw error;
    await rename(path, `${path}.damaged`);
    log.error(`${path} cannot be used, and is now ${path}.damaged: ${messageOf(error)}`);
    return undefined;
  }
}
