import { setMaxListeners } from 'node:events';
import { type Clock, pause } from './clock.ts';
import type { Lease } from './locks.ts';
import { type Operation, OperationError } from './model/operation.ts';
import type { Caller, Scope } from './model/scope.ts';

const ENDED_KEPT = 1000;
const ENDED = new Error('The operation has ended.');

export type ActivityStatus =
  'executing' | 'awaiting-other-operation' | 'awaiting-stability' | 'completing' | 'rolling-back';

export interface Wait {
  /** Follows the words "waits for". */
  readonly what: string;
  /** The host that has to answer, if one does. */
  readonly host?: string;
  readonly since: number;
}

export interface Subject extends Pick<Operation, 'name' | 'address'> {
  readonly caller: Caller;
  readonly readOnly?: boolean;
}

/** The scope of a request at a management port. Work that can take long shows its wait, and heeds a cancel. */
export interface ActiveScope extends Scope {
  readonly activity?: Activity;
}

/** An operator has called an operation off. */
export class Cancelled extends OperationError {}

/** What a controller is doing, for operators to see and to cancel. */
export class Activities {
  readonly #running = new Map<string, Activity>();
  readonly #ended = new Set<string>();

  constructor(
    private readonly clock: Clock,
    private readonly newId: () => string,
  ) {}

  /** A change's transaction has the id of its activity, on every host and in the journal. */
  begin(subject: Subject, id = this.newId(), startedAt = this.clock.now()): Activity {
    const activity = new Activity(id, subject, startedAt, this.clock, () => {
      this.#running.delete(id);
      if (subject.readOnly) return;
      if (this.#ended.add(id).size > ENDED_KEPT) this.#ended.delete(this.#ended.keys().next().value ?? id);
    });
    this.#running.set(id, activity);
    return activity;
  }

  /** Oldest first. */
  list(): Activity[] {
    return [...this.#running.values()];
  }

  /** In milliseconds, by the clock that times the activities. */
  since(time: number): number {
    return Math.max(0, this.clock.now() - time);
  }

  /** Returns why nothing was cancelled, if nothing was. */
  cancel(id: string, by: Caller): string | undefined {
    const activity = this.#running.get(id);
    if (activity) return activity.cancel(by);
    return this.#ended.has(id) ? `Operation ${id} has already ended.` : `No operation has the id ${id}.`;
  }
}

export class Activity {
  status: ActivityStatus = 'executing';
  /** Since when it holds locks that other changes may wait for. */
  lockedAt?: number;
  locks?: Lease;
  /** It waits for an operator or a bake time, with nothing moving. */
  isResting = false;

  readonly #cancellation = new AbortController();
  readonly #ending = new AbortController();
  readonly #waits = new Set<{
    readonly what: () => string;
    readonly host?: string;
    readonly since: number;
  }>();
  #holders = 1;
  #sealed?: string;

  constructor(
    readonly id: string,
    readonly subject: Subject,
    readonly startedAt: number,
    private readonly clock: Clock,
    private readonly onEnd: () => void,
  ) {
    // A read of every host listens once for each.
    setMaxListeners(0, this.signal, this.over);
  }

  /** Fires with a `Cancelled`. */
  get signal(): AbortSignal {
    return this.#cancellation.signal;
  }

  /** Fires at its end, however that comes. */
  get over(): AbortSignal {
    return this.#ending.signal;
  }

  /** In milliseconds. */
  get age(): number {
    return this.clock.now() - this.startedAt;
  }

  /** Oldest first. */
  get waits(): Wait[] {
    return [...this.#waits].map((wait) => ({ ...wait, what: wait.what() }));
  }

  /** Shows what it waits for until `work` is over. */
  wait<T>(what: string | (() => string), work: Promise<T>, host?: string): Promise<T> {
    const wait = {
      what: typeof what === 'string' ? (): string => what : what,
      host,
      since: this.clock.now(),
    };
    this.#waits.add(wait);
    return work.finally(() => this.#waits.delete(wait));
  }

  /** Rejects as soon as it is cancelled. */
  async pause(delay: number): Promise<void> {
    await pause(this.clock, delay, this.signal);
    this.signal.throwIfAborted();
  }

  /** From now on a cancel is refused with this reason. Without one, it is honoured again. */
  seal(reason?: string): void {
    this.#sealed = reason;
  }

  /** Refuses a cancel with this reason for as long as `work` takes. */
  async sealedDuring<T>(reason: string, work: () => Promise<T>): Promise<T> {
    const before = this.#sealed;
    this.seal(before ?? reason);
    return work().finally(() => this.seal(before));
  }

  cancel(by: Caller): string | undefined {
    if (this.signal.aborted) return `Operation ${this.id} is already being cancelled.`;
    if (this.#sealed) return `Operation ${this.id} cannot be cancelled: ${this.#sealed}`;
    this.#cancellation.abort(new Cancelled(`The operation was cancelled by ${by.user}.`));
    return undefined;
  }

  /** For work that outlasts the request. It then takes one more `end`. */
  hold(): void {
    this.#holders++;
  }

  end(): void {
    if (--this.#holders > 0) return;
    this.onEnd();
    this.#ending.abort(ENDED);
  }
}
