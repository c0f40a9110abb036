import type { Clock } from '../clock.ts';
import { Refusal } from '../errors.ts';

/** How often a master pings each host, and after how much silence either end hangs up. In milliseconds. */
export interface Pulse {
  readonly interval: number;
  readonly timeout: number;
}

export const USUAL_PULSE: Pulse = { interval: 2000, timeout: 10_000 };

const PROPERTY = 'jboss.as.domain.ping';
const BEATS_PER_TIMEOUT = USUAL_PULSE.timeout / USUAL_PULSE.interval;

/** Where only one of the two is set, the other makes room for it. */
export function pulseOf(properties: ReadonlyMap<string, string>): Pulse {
  const [asked, limit] = ['interval', 'timeout'].map((name) => {
    const text = properties.get(`${PROPERTY}.${name}`);
    if (text === undefined || /^[1-9]\d{1,8}$/.test(text)) return text === undefined ? text : Number(text);
    throw new Refusal(`${PROPERTY}.${name} must be a number of milliseconds, from 10 up, not '${text}'.`);
  });
  const timeout = limit ?? Math.max(USUAL_PULSE.timeout, 2 * (asked ?? 0));
  const interval = asked ?? Math.min(USUAL_PULSE.interval, Math.ceil(timeout / BEATS_PER_TIMEOUT));
  if (timeout >= 2 * interval) return { interval, timeout };
  throw new Refusal(
    `${PROPERTY}.timeout (${timeout}) must be at least twice ${PROPERTY}.interval (${interval}).`,
  );
}

export interface Watch {
  /** The bytes that have come in so far. A large message on a slow link holds up the pings behind it. */
  readonly received?: () => number;
  /** `isArriving` where bytes have come in since the last beat, and have not made a whole message. */
  readonly beat?: (isArriving: boolean) => void;
  readonly silence: () => void;
  /** This process was itself stopped for longer than the other end waits. */
  readonly overslept?: () => void;
}

/**
 * Notices that the other end has fallen silent. It counts beats and not time, so a process that was
 * itself stopped reads what has come in before it blames anyone.
 */
export class Watchdog {
  #silence = 0;
  #received?: number;
  #awakeAt: number;
  #callOff: () => void;

  constructor(
    private readonly clock: Clock,
    private readonly pulse: Pulse,
    private readonly on: Watch,
  ) {
    this.#received = on.received?.();
    this.#awakeAt = clock.now();
    this.#callOff = clock.after(pulse.interval, () => this.#beat());
  }

  heard(): void {
    this.#silence = 0;
    this.#received = this.on.received?.();
    this.#wake();
  }

  stop(): void {
    this.#callOff();
  }

  #beat(): void {
    const isArriving = this.on.received?.() !== this.#received;
    if (isArriving) this.heard();
    if (this.#silence >= this.pulse.timeout) return this.on.silence();
    this.#silence += this.pulse.interval;
    this.#callOff = this.clock.after(this.pulse.interval, () => this.#beat());
    this.#wake();
    this.on.beat?.(isArriving);
  }

  #wake(): void {
    const slept = this.clock.now() - this.#awakeAt;
    this.#awakeAt += slept;
    if (slept > this.pulse.timeout) this.on.overslept?.();
  }
}
