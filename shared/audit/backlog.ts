import type { Logger } from 'pino';
import type { Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';

export const BACKLOG_BYTES = 8 * 2 ** 20;
const RETRY_DELAY = 1000;
const REPORT_INTERVAL = 60_000;

export interface Surroundings {
  readonly clock: Clock;
  readonly log: Logger;
  /** Hears that a handler works again, after it has had to drop so many records. */
  readonly onLoss: (place: string, count: number) => void;
}

export interface Waiting {
  readonly bytes: Buffer;
  readonly isStrangers: boolean;
}

/** The records that a handler has yet to deliver, and the account of its failures. */
export class Backlog {
  #waiting: Waiting[] = [];
  #size = 0;
  #lost = 0;
  #cause?: string;
  #reportedAt = -Infinity;
  #callOffRetry?: () => void;
  #isClosed = false;

  constructor(
    private readonly place: string,
    private readonly surroundings: Surroundings,
    private readonly retry: () => void,
  ) {}

  /** One that is merely slow counts once it has fallen well behind. */
  get isFailing(): boolean {
    return this.#cause !== undefined || this.#size > BACKLOG_BYTES / 2;
  }

  get isResting(): boolean {
    return this.#callOffRetry !== undefined;
  }

  get first(): Waiting | undefined {
    return this.#waiting[0];
  }

  /** Strangers get only the first eighth of the room. */
  add(record: Waiting): void {
    if (this.#size + record.bytes.length > BACKLOG_BYTES / (record.isStrangers ? 8 : 1)) return this.lose();
    this.#waiting.push(record);
    this.#size += record.bytes.length;
  }

  lose(): void {
    this.#lost++;
    this.#report();
  }

  /** The first record has left. */
  shift(): void {
    this.#size -= this.#waiting.shift()?.bytes.length ?? 0;
  }

  failed(error: unknown): void {
    this.#cause = messageOf(error);
    this.#report();
    if (this.#isClosed) return;
    this.#callOffRetry ??= this.surroundings.clock.after(RETRY_DELAY, () => {
      this.#callOffRetry = undefined;
      this.retry();
    });
  }

  /** Nothing waits, and nothing is known to be wrong. */
  caughtUp(): void {
    const lost = this.#lost;
    if (this.#cause === undefined && lost === 0) return;
    [this.#cause, this.#lost, this.#reportedAt] = [undefined, 0, -Infinity];
    this.surroundings.log.warn(`The audit log reaches ${this.place} again. Records lost: ${lost}.`);
    if (lost > 0) this.surroundings.onLoss(this.place, lost);
  }

  close(): void {
    this.#isClosed = true;
    this.#callOffRetry?.();
    this.#callOffRetry = undefined;
    const lost = this.#lost + this.#waiting.length;
    [this.#waiting, this.#size, this.#lost] = [[], 0, 0];
    if (lost > 0) this.surroundings.log.error(`Audit records that never reached ${this.place}: ${lost}.`);
  }

  #report(): void {
    const { clock, log } = this.surroundings;
    if (clock.now() - this.#reportedAt < REPORT_INTERVAL) return;
    this.#reportedAt = clock.now();
    log.error(
      `The audit log cannot reach ${this.place}: ${this.#cause ?? 'it is too slow'}. ` +
        `Records waiting: ${this.#waiting.length}. Records lost: ${this.#lost}.`,
    );
  }
}
