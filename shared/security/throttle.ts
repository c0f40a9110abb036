import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { NotAuthenticated } from '../rpc/failures.ts';

/** Failures that cost no time. No more attempts than are left of these run at once. */
const FREE = 5;
/** An origin with fewer failures never waits for an account, so that nobody else can lock it out. */
const SUSPECT = 3;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
const LONGEST_WAIT = 10_000;
/** One failure is forgiven in this time. A success forgives none, or any account could clear its origin. */
const FORGIVING = 60_000;
const MOST_FAILURES = 15;
const MOST_WAITING = 1000;

/** The attempt was not looked at. */
export class TooManyAttempts extends NotAuthenticated {
  readonly seconds = LONGEST_PAUSE / 1000;

  constructor() {
    super('Too many logins from this address have failed. Wait a few seconds, and try again.');
  }
}

export interface ThrottleClock {
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

const CLOCK: ThrottleClock = { now: () => performance.now(), sleep: (time) => sleep(time) };

/** The record of one origin or one account. */
class Lane {
  readonly running = new Set<Promise<unknown>>();
  waiting = 0;
  private count = 0;
  private lastFailure = 0;

  failures(now: number): number {
    return Math.ceil(this.level(now));
  }

  pause(now: number): number {
    if (this.failures(now) < FREE) return 0;
    const pause = Math.min(FIRST_PAUSE * 2 ** (Math.ceil(this.count) - FREE), LONGEST_PAUSE);
    return Math.max(0, this.lastFailure + pause - now);
  }

  isFull(now: number): boolean {
    return this.running.size >= Math.max(1, FREE - this.failures(now));
  }

  fail(now: number): void {
    this.count = Math.min(this.level(now) + 1, MOST_FAILURES);
    this.lastFailure = now;
  }

  private level(now: number): number {
    return Math.max(0, this.count - (now - this.lastFailure) / FORGIVING);
  }
}

/**
 * Slows guessing. An attempt waits before it is checked, right or wrong: were only the refusal late,
 * a guesser would take silence for a no and try the next on another connection.
 */
export class Throttle {
  private readonly origins = new Map<string, Lane>();
  private readonly accounts = new Map<string, Lane>();

  constructor(
    private readonly clock: ThrottleClock = CLOCK,
    private readonly capacity = 10_000,
  ) {}

  get size(): number {
    return this.origins.size + this.accounts.size;
  }

  /** Runs `check` when its turn comes. If it rejects, that is a failure. */
  async attempt<T>(address: string, user: string | undefined, check: () => Promise<T>): Promise<T> {
    const origin = this.lane(this.origins, networkOf(address));
    const account = user === undefined ? new Lane() : this.lane(this.accounts, accountKey(user));
    const deadline = this.clock.now() + LONGEST_WAIT;
    // Nothing may be awaited between the last look here and the entry into `running`.
    for (let wait; (wait = this.hindrance(origin, account, deadline)); origin.waiting--) {
      origin.waiting++;
      await wait;
    }
    const lanes = [origin, account];
    const result = check();
    const settled: Promise<void> = result
      .catch(() => lanes.forEach((lane) => lane.fail(this.clock.now())))
      .then(() => lanes.forEach((lane) => lane.running.delete(settled)));
    for (const lane of lanes) lane.running.add(settled);
    await settled;
    return result;
  }

  private hindrance(origin: Lane, account: Lane, deadline: number): Promise<unknown> | undefined {
    const now = this.clock.now();
    const isSuspect = origin.failures(now) >= SUSPECT;
    const lanes = isSuspect ? [origin, account] : [origin];
    const pause = Math.max(...lanes.map((lane) => lane.pause(now)));
    const full = lanes.find((lane) => lane.isFull(now));
    if (pause === 0 && !full) return undefined;
    if (origin.waiting >= MOST_WAITING || (isSuspect && now + pause > deadline)) throw new TooManyAttempts();
    return full ? Promise.race(full.running) : this.clock.sleep(pause);
  }

  /** The lane that has been left alone longest makes room. */
  private lane(lanes: Map<string, Lane>, key: string): Lane {
    const lane = lanes.get(key) ?? new Lane();
    lanes.delete(key);
    lanes.set(key, lane);
    for (const oldest of lanes.keys()) {
      if (lanes.size <= this.capacity) break;
      lanes.delete(oldest);
    }
    return lane;
  }
}

/** A directory takes many spellings for one name. */
function accountKey(user: string): string {
  return createHash('sha256')
    .update(user.normalize('NFKC').toLowerCase().replace(/\s/g, ''))
    .digest('base64');
}

/** One machine has all of 127/8, and usually a whole IPv6 /64. */
function networkOf(address: string): string {
  if (address === '::1' || address.startsWith('127.')) return 'loopback';
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0');
  return [...head, ...zeros, ...tail].slice(0, 4).join(':');
}
