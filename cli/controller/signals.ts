import type { Ending } from './control.ts';

/**
 * The requests to end that the process has had. One that is sent to the process group arrives twice:
 * by itself, and as SIGALRM from the launcher. So the two ways are counted apart, and the larger counts.
 */
export class Signals {
  onSecondStop = (): void => undefined;
  #onRequest = (): void => undefined;
  #direct: number;
  #passedOn: number;
  #isLeaving = false;

  constructor(earlierStops: number) {
    this.#direct = this.#passedOn = earlierStops;
    const direct = (): void => this.#count(() => this.#direct++);
    process.on('SIGINT', direct).on('SIGTERM', direct);
    // Node undoes what nohup does. Output that is not a terminal shows that the controller is meant to stay.
    process.on('SIGHUP', process.stdout.isTTY ? direct : (): void => undefined);
    process.on('SIGALRM', () => this.#count(() => this.#passedOn++));
    process.on('SIGUSR2', () => this.leave());
  }

  get stops(): number {
    return Math.max(this.#direct, this.#passedOn);
  }

  /** How the process has been asked to end, if it has. */
  get ending(): Ending | undefined {
    if (this.stops > 0) return { keepServers: false };
    return this.#isLeaving ? { keepServers: true } : undefined;
  }

  /** Asks for an exit that leaves the servers running. */
  leave(): void {
    this.#isLeaving = true;
    this.#onRequest();
  }

  /** A new promise for each controller, since one that never settled would keep them all in memory. */
  first(): Promise<Ending> {
    return new Promise((resolve) => {
      this.#onRequest = () => this.ending && resolve(this.ending);
      this.#onRequest();
    });
  }

  #count(add: () => void): void {
    const before = this.stops;
    add();
    if (this.stops === before) return;
    this.#onRequest();
    if (this.stops > 1) this.onSecondStop();
  }
}
