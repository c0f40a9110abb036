import type { Clock } from '../shared/clock.ts';
import { Unreachable } from '../shared/rpc/failures.ts';
import type { MasterLine } from './master-line.ts';

/** Content from the master. A download whose line breaks goes on over the next, if that comes in time. */
export class Downloads {
  #line?: MasterLine;
  #patience = 0;
  #waiting?: { readonly over: Promise<void>; end(): void };

  constructor(private readonly clock: Clock) {}

  /** `patience` is how long the master waits for a host whose line has broken. */
  use(line: MasterLine, patience: number): void {
    this.#line = line;
    this.#patience = patience;
    this.#waiting?.end();
  }

  lose(line: MasterLine): void {
    if (line !== this.#line) return;
    this.#line = undefined;
    let resolve = (): void => undefined;
    const over = new Promise<void>((done) => (resolve = done));
    const callOff = this.clock.after(this.#patience, () => this.#waiting?.end());
    const end = (): void => {
      this.#waiting = undefined;
      callOff();
      resolve();
    };
    this.#waiting = { over, end };
  }

  close(): void {
    this.#line = undefined;
    this.#waiting?.end();
  }

  async *fetch(hash: string): AsyncIterable<Uint8Array> {
    let given = 0;
    for (;;) {
      await this.#waiting?.over;
      const line = this.#line;
      if (!line) throw new Unreachable('the master is not connected.');
      try {
        let position = 0;
        for await (const chunk of line.fetchContent(hash)) {
          position += chunk.length;
          if (position <= given) continue;
          const fresh = chunk.subarray(chunk.length - (position - given));
          given = position;
          yield fresh;
        }
        return;
      } catch (error) {
        if (!(error instanceof Unreachable)) throw error;
        // A download may learn of the break before the line's own stream does.
        line.close();
        this.lose(line);
      }
    }
  }
}
