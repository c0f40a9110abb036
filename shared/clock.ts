/** Time as the controllers see it. A simulation passes in its own. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Returns the way to call it off. */
  after(delay: number, run: () => void): () => void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

export const SYSTEM_CLOCK: Clock = {
  now: () => Date.now(),
  after(delay, run) {
    const timer = setTimeout(run, Math.min(delay, LONGEST_TIMER));
    return () => clearTimeout(timer);
  },
};

/** Resolves after the delay, or sooner when the signal fires. */
export function pause(clock: Clock, delay: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) return resolve();
    const end = (): void => {
      callOff();
      signal.removeEventListener('abort', end);
      resolve();
    };
    const callOff = clock.after(delay, end);
    signal.addEventListener('abort', end);
  });
}
