import type { Rotation } from '../servers/rotation.ts';
import type { Slot } from './slot.ts';

/** The processes of one server that are being drained or stopped. */
export class Retirement {
  readonly #ends = new Map<Slot, Promise<void>>();
  /** The drains under way, each with those that wait for it. */
  readonly #drains = new Map<AbortController, readonly Slot[]>();

  constructor(private readonly rotation: Rotation) {}

  get slots(): Slot[] {
    return [...this.#ends.keys()];
  }

  /** Each resolves when its process is gone. */
  get ends(): Promise<void>[] {
    return [...this.#ends.values()];
  }

  /** Those that are healthy go together after one drain, since a request to one may need another. */
  add(slots: readonly Slot[], how: 'stop' | 'kill', time?: number): void {
    for (const slot of slots) slot.onFailure = undefined;
    const healthy = how === 'stop' ? slots.filter(({ supervisor }) => supervisor.isHealthy) : [];
    for (const slot of slots) if (!healthy.includes(slot)) this.#track(slot, slot.supervisor.halt(how));
    const spec = healthy[0]?.plan.spec;
    if (!spec) return;

    const drain = new AbortController();
    this.#drains.set(drain, healthy);
    const parts = healthy.map(({ deployment }) => deployment.name);
    const gone = this.rotation.without({ spec, parts, time, signal: drain.signal }, async () => {
      this.#drains.delete(drain);
      await Promise.all(healthy.map(({ supervisor }) => supervisor.halt(how)));
    });
    for (const slot of healthy) this.#track(slot, gone);
  }

  kill(): void {
    for (const { supervisor } of this.slots) void supervisor.halt('kill');
  }

  /** Nothing is left to drain where the processes have died meanwhile. */
  review(): void {
    for (const [drain, slots] of this.#drains)
      if (slots.every(({ supervisor }) => !supervisor.isHealthy || supervisor.status().pid === undefined))
        drain.abort();
  }

  #track(slot: Slot, gone: Promise<void>): void {
    this.#ends.set(
      slot,
      gone.then(() => void this.#ends.delete(slot)),
    );
  }
}
