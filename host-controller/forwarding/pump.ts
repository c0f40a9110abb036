import type { Logger } from 'pino';
import { type Clock, pause } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import { type Collector, collectorText } from '../../shared/forwarding/collector.ts';
import { deliver, Unconfirmed } from './delivery.ts';
import type { Batch, Follower } from './follower.ts';

const INTERVAL = 1000;
const LONGEST_BACK_OFF = 30_000;
/** It doubles each time that it is missed, or a slow collector would get the same lines for ever. */
const DEADLINE = { first: 30_000, longest: 480_000 };
/** A delivery takes no further log once it has this much. */
const LOAD = { lines: 2000, characters: 512 * 1024 };
/** What a flood may cost the controller, a second. */
const RATE = { lines: 20_000, characters: 4 * 1024 * 1024 };
/** With more than this waiting in a log, the next delivery follows as soon as the rate allows. */
const HURRY = 64 * 1024;
const FAREWELL = 1000;

export interface PumpOptions {
  readonly collector: Collector;
  readonly followers: () => readonly Follower[];
  /** Hears after each round how far it has taken the logs. */
  readonly onRound: (batches: readonly Batch[]) => void;
  readonly clock: Clock;
  readonly random: () => number;
  readonly log: Logger;
}

/** Takes logs to one collector, a delivery at a time and the logs in turn. */
export class Pump {
  /** Why the last delivery has failed. */
  failure?: string;

  readonly #closing = new AbortController();
  readonly #stopped = new AbortController();
  readonly #running: Promise<void>;
  #failures = 0;
  #deadline = DEADLINE.first;
  #turn = 0;

  constructor(private readonly options: PumpOptions) {
    this.#running = this.#run();
  }

  stop(): void {
    this.#stopped.abort();
    this.#closing.abort();
  }

  /** Gives a collector that works a moment to take what is left. */
  async close(): Promise<void> {
    if (this.failure !== undefined) this.stop();
    const callOff = this.options.clock.after(FAREWELL, () => this.stop());
    this.#closing.abort();
    await this.#running.finally(callOff);
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    for (let delay = 0; !signal.aborted;) {
      await pause(this.options.clock, delay, signal);
      if (!signal.aborted) delay = await this.#round();
    }
    if (!this.#stopped.signal.aborted) await this.#round();
  }

  /** Gives the pause that is due after it. */
  async #round(): Promise<number> {
    const { collector, onRound, clock, log } = this.options;
    const began = clock.now();
    const { signal } = this.#stopped;
    const { batches, isFull } = await this.#load();
    const parcels = batches
      .filter(({ lines }) => lines.length > 0)
      .map((batch) => ({ ...batch, route: batch.follower.route }));
    try {
      if (parcels.length > 0) await deliver(collector, parcels, { deadline: this.#deadline, clock, signal });
    } catch (error) {
      if (signal.aborted) return 0;
      const delay = this.#backOff(error);
      // What is lost counts now, and not only once the collector is back.
      onRound(batches.flatMap((batch) => (batch.gap ? { ...batch, lines: [], next: batch.gap.end } : [])));
      return delay;
    }
    if (parcels.length > 0) {
      if (this.#failures > 0) log.info(`Output reaches ${collectorText(collector)} again.`);
      [this.failure, this.#failures, this.#deadline] = [undefined, 0, DEADLINE.first];
    }
    onRound(batches);
    if (!isFull && batches.every(({ follower }) => follower.backlog < HURRY)) return INTERVAL;
    // Even lines that are left out take time to read.
    const due = Math.max(50, 1000 * share(batches, RATE));
    return Math.max(0, due - Math.max(0, clock.now() - began));
  }

  async #load(): Promise<{ batches: Batch[]; isFull: boolean }> {
    const followers = this.options.followers();
    const batches: Batch[] = [];
    let load = 0;
    for (let left = followers.length; left > 0 && load < 1; left--) {
      const batch = await followers[this.#turn++ % followers.length]?.read(this.options.clock.now());
      if (!batch) continue;
      batches.push(batch);
      load += share([batch], LOAD);
    }
    return { batches, isFull: load >= 1 };
  }

  #backOff(error: unknown): number {
    const { collector, random, log } = this.options;
    if (error instanceof Unconfirmed) this.#deadline = Math.min(2 * this.#deadline, DEADLINE.longest);
    this.failure = `Output cannot be forwarded to ${collectorText(collector)}: ${messageOf(error)}.`;
    if (this.#failures === 0) log.warn(`${this.failure} It waits in the servers' log files.`);
    return Math.min(INTERVAL * 2 ** this.#failures++, LONGEST_BACK_OFF) * (0.5 + random() / 2);
  }
}

/** How much of a limit the batches take up. */
function share(batches: readonly Batch[], limit: typeof LOAD): number {
  const lines = batches.flatMap((batch) => batch.lines);
  const characters = lines.reduce((sum, { text }) => sum + text.length, 0);
  return Math.max(lines.length / limit.lines, characters / limit.characters);
}
