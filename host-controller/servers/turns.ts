import { unlessAborted } from '../../shared/signals.ts';

/** Runs calls one after another, until it is interrupted. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();
  private readonly interruption = new AbortController();

  take<T>(call: () => Promise<T>): Promise<T> {
    const { signal } = this.interruption;
    const result = this.last.then(() => {
      signal.throwIfAborted();
      return unlessAborted(call(), signal);
    });
    this.last = result.catch(() => undefined);
    return result;
  }

  /** Rejects the call that runs and all that wait. */
  interrupt(reason: Error): void {
    this.interruption.abort(reason);
  }
}
