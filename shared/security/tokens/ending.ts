import type { Caller } from '../../model/scope.ts';

/** How often the wall clock is read. A timer alone would miss a step of the clock, or a machine's sleep. */
const LONGEST_WAIT = 1000;

/** The time in which one token is good. */
export class Lifetime {
  readonly #watchers = new Set<() => void>();
  #isOver = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly expires: number,
    private readonly now: () => number,
  ) {}

  get isOver(): boolean {
    return this.#isOver || this.now() >= this.expires;
  }

  watch(onEnd: () => void): () => void {
    const watcher = (): void => onEnd();
    this.#watchers.add(watcher);
    this.#wait();
    return () => this.#watchers.delete(watcher);
  }

  end(): void {
    this.#isOver = true;
    const watchers = [...this.#watchers];
    this.#watchers.clear();
    for (const watcher of watchers) watcher();
  }

  #wait(): void {
    if (this.#timer || this.#watchers.size === 0) return;
    const left = this.isOver ? 0 : Math.min(this.expires - this.now(), LONGEST_WAIT);
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.isOver) this.end();
      else this.#wait();
    }, left).unref();
  }
}

/** Kept beside the caller, which is plain data that goes into logs and to other hosts. */
const lifetimes = new WeakMap<object, Lifetime>();

export function limitedTo<Token extends object>(lifetime: Lifetime, token: Token): Token {
  lifetimes.set(token, lifetime);
  return token;
}

/** Calls `onEnd` when the caller's token expires or is revoked, unless the result has been called first. */
export function whenTokenEnds({ token }: Caller, onEnd: () => void): () => void {
  return (token && lifetimes.get(token)?.watch(onEnd)) ?? ((): void => undefined);
}

/** Only the controller that admitted the caller knows. */
export function hasTokenEnded({ token }: Caller): boolean {
  return (token && lifetimes.get(token)?.isOver) ?? false;
}
