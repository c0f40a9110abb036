import type { Clock } from '../clock.ts';

/** Work that is done once for all the requests that come within a delay. */
export class Coalesced {
  #callOff?: () => void;

  constructor(
    private readonly clock: Clock,
    private readonly delay: number,
    private readonly work: () => void,
  ) {}

  request(): void {
    this.#callOff ??= this.clock.after(this.delay, () => this.flush());
  }

  /** Does it now, if it has been requested. */
  flush(): void {
    if (!this.#callOff) return;
    this.cancel();
    this.work();
  }

  cancel(): void {
    this.#callOff?.();
    this.#callOff = undefined;
  }
}
