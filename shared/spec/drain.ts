/** How a server is taken out of service before a planned stop. Times are in milliseconds. */
export interface DrainSpec {
  /** How long requests in flight may take. 0 turns draining off. */
  readonly timeout: number;
  /** How long it reads as draining at the least, for balancers that poll. */
  readonly delay: number;
}

/** For a spec that says nothing of it. */
export const USUAL_DRAIN: DrainSpec = { timeout: 30_000, delay: 0 };
