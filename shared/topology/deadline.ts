import { setMaxListeners } from 'node:events';
import type { Clock } from '../clock.ts';

/** Gives `work` a signal that fires after so many milliseconds, or with `sooner`. */
export async function within<Result>(
  clock: Clock,
  time: number,
  work: (signal: AbortSignal) => Promise<Result>,
  sooner: readonly AbortSignal[] = [],
): Promise<Result> {
  const over = new AbortController();
  // One listener for each balancer.
  setMaxListeners(0, over.signal);
  const end = (): void => over.abort();
  const callOff = clock.after(time, end);
  for (const signal of sooner) signal.addEventListener('abort', end);
  if (sooner.some(({ aborted }) => aborted)) end();
  try {
    return await work(over.signal);
  } finally {
    callOff();
    for (const signal of sooner) signal.removeEventListener('abort', end);
  }
}
