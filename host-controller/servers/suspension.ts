import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { Rotation } from './rotation.ts';

export interface SuspensionOrder {
  readonly spec: ServerSpec;
  readonly was: boolean;
  readonly suspended: boolean;
  readonly drainTime: number;
  readonly recorded: Promise<void>;
  /** Tells the runtime itself. */
  readonly tell: () => Promise<void> | undefined;
}

/** Orders the steps of `suspend` and `resume`, so that a server which refuses requests is never in rotation. */
export class Suspension {
  #latest = new AbortController();
  #lifting = 0;

  constructor(private readonly rotation: Rotation) {}

  /** It has been resumed, and its runtime has yet to hear of that. */
  get isLifting(): boolean {
    return this.#lifting > 0;
  }

  async set({ spec, was, suspended, drainTime, recorded, tell }: SuspensionOrder): Promise<void> {
    this.callOff();
    const { signal } = this.#latest;
    const lifting = Number(was && !suspended);
    this.#lifting += lifting;
    try {
      await recorded;
      if (suspended) await this.rotation.announce(spec, true, drainTime, signal);
      if (!signal.aborted) await tell();
    } finally {
      this.#lifting -= lifting;
      this.rotation.changed();
    }
    if (!suspended) await this.rotation.announce(spec, false, 0, signal);
  }

  /** A later order, a restart or a stop has overtaken whatever still waits. */
  callOff(): void {
    this.#latest.abort();
    this.#latest = new AbortController();
  }
}
