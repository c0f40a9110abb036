import type { Logger } from 'pino';
import { messageOf } from '../errors.ts';

/** After this long, what has failed is tried again even if it looks the same. */
const RETRY = 10_000;

export interface Watch<T> {
  /** Cheap, and differs whenever `load` would give something else. */
  stamp(): string;
  load(isRenewal: boolean): Promise<T>;
  now(): number;
  readonly log: Logger;
}

/** A value that is loaded again when its source has changed. A change that cannot be loaded leaves the old. */
export class Watched<T> {
  private good: { readonly value: T } | undefined;
  private attempt: { stamp: string; result: Promise<T>; failedAt?: number } | undefined;
  private complaint: string | undefined;

  constructor(private readonly watch: Watch<T>) {}

  /** Rejects only while nothing has ever been loaded. */
  current(): Promise<T> {
    const [stamp, last] = [this.watch.stamp(), this.attempt];
    const isDue = last?.failedAt !== undefined && Math.abs(this.watch.now() - last.failedAt) >= RETRY;
    if (last?.stamp === stamp && !isDue) return last.result;
    // One at a time, so that an older file cannot overtake a newer.
    const attempt: NonNullable<typeof last> = {
      stamp,
      result: Promise.allSettled([last?.result])
        .then(() => this.load())
        .catch((error: unknown) => {
          attempt.failedAt = this.watch.now();
          return this.fallBack(error);
        }),
    };
    this.attempt = attempt;
    return attempt.result;
  }

  private async load(): Promise<T> {
    this.good = { value: await this.watch.load(this.good !== undefined) };
    this.complaint = undefined;
    return this.good.value;
  }

  private fallBack(error: unknown): T {
    if (!this.good) throw error;
    const complaint = `${messageOf(error)} What was loaded before stays in use.`;
    if (complaint !== this.complaint) this.watch.log.error(complaint);
    this.complaint = complaint;
    return this.good.value;
  }
}
