/** How a server is taken out of service before a planned stop. Times are in milliseconds. */
export interface DrainSpec {
  /** How long requests in flight may take. 0 turns draining off. */
  readonly timeout: number;
  /** How long it reads as draining at the least, for balancers that poll. */
  readonly delay: number;
}
