export interface Lease {
  covers(keys: Iterable<string>): boolean;
  /** A holder that rests may keep its keys for hours. */
  setResting(resting: boolean): void;
  release(): void;
}

interface Claim {
  readonly keys: ReadonlySet<string>;
  grant?: () => void;
  resting?: boolean;
}

/**
 * Named locks. A claim gets all its keys at once, so claims cannot deadlock, and it waits for every
 * earlier claim that shares a key, so none starves. A claim that waits for a resting holder keeps nobody
 * from its other keys meanwhile.
 */
export class Locks {
  /** Held and waiting claims, oldest first. */
  readonly #claims: Claim[] = [];

  /** Rejects with the signal's reason if that fires while the claim still waits. */
  acquire(keys: Iterable<string>, signal?: AbortSignal): Promise<Lease> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const claim: Claim = { keys: new Set(keys) };
      const withdraw = (): void => {
        this.#remove(claim);
        reject(signal?.reason as Error);
      };
      claim.grant = () => {
        signal?.removeEventListener('abort', withdraw);
        resolve(this.#leaseOf(claim));
      };
      signal?.addEventListener('abort', withdraw, { once: true });
      this.#claims.push(claim);
      this.#grant();
    });
  }

  isHeld(key: string): boolean {
    return this.#claims.some((claim) => !claim.grant && claim.keys.has(key));
  }

  /** For keys that nobody can have claimed yet. */
  seize(keys: Iterable<string>): Lease {
    const claim = { keys: new Set(keys) };
    this.#claims.push(claim);
    return this.#leaseOf(claim);
  }

  isBehindRest(keys: Iterable<string>): boolean {
    return [...keys].some((key) => this.#claims.some((claim) => claim.resting && claim.keys.has(key)));
  }

  #leaseOf(claim: Claim): Lease {
    return {
      covers: (wanted) => [...wanted].every((key) => claim.keys.has(key)),
      setResting: (resting) => {
        claim.resting = resting;
        this.#grant();
      },
      release: () => this.#remove(claim),
    };
  }

  #remove(claim: Claim): void {
    const index = this.#claims.indexOf(claim);
    if (index >= 0) this.#claims.splice(index, 1);
    this.#grant();
  }

  #grant(): void {
    // A holder may have overtaken an older claim.
    const taken = new Set(this.#claims.flatMap(({ grant, keys }) => (grant ? [] : [...keys])));
    for (const claim of this.#claims) {
      if (!claim.grant || this.isBehindRest(claim.keys)) continue;
      if (![...claim.keys].some((key) => taken.has(key))) {
        claim.grant();
        claim.grant = undefined;
      }
      for (const key of claim.keys) taken.add(key);
    }
  }
}

/**
 * Locks the keys that `plan` says it needs. The world may move while a claim waits, so `plan` is run
 * again under the locks, until they cover it. The caller releases the lease.
 */
export async function lockFor<T>(
  locks: Locks,
  plan: () => Promise<T>,
  keysOf: (planned: T) => readonly string[],
  signal?: AbortSignal,
): Promise<{ planned: T; lease: Lease }> {
  let planned = await plan();
  for (;;) {
    const lease = await locks.acquire(keysOf(planned), signal);
    try {
      planned = await plan();
    } catch (error) {
      lease.release();
      throw error;
    }
    if (lease.covers(keysOf(planned))) return { planned, lease };
    lease.release();
  }
}
