/**
 * Restarts that have been asked for and are not over. The old process lives on for a moment, and a
 * script that polls for a started server must not take it for the new one.
 */
export class Restarts {
  readonly #open = new Map<Promise<void>, string>();

  track(server: string, restart: Promise<void>): Promise<void> {
    this.#open.set(restart, server);
    return restart.finally(() => this.#open.delete(restart));
  }

  of(server: string): Promise<void> | undefined {
    return [...this.#open].findLast(([, name]) => name === server)?.[0];
  }
}
