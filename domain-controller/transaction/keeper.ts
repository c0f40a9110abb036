import { type Clock, pause } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Store } from '../store/store.ts';

const RETRY_INTERVAL = 1000;

/** Keeps the journal's word on whether the next master is to carry a change on, and from where. */
export class Keeper {
  /** What the journal is to say, and what it may say. Undefined stands for "undo it". */
  #wanted?: string;
  #written?: string;
  #writing?: Promise<void>;
  #attempt: Promise<string | undefined> = Promise.resolve(undefined);

  constructor(
    private readonly transaction: string,
    inherited: string | undefined,
    private readonly around: { readonly store: Store; readonly clock: Clock; readonly over: AbortSignal },
  ) {
    this.#wanted = this.#written = inherited;
  }

  /** Present until the journal is up to date, however long a full disk takes. */
  get pending(): Promise<void> | undefined {
    return this.#writing;
  }

  /** Whether the next master would carry the change on. */
  get isKept(): boolean {
    return this.#written !== undefined;
  }

  keep(state: string | undefined): void {
    this.#wanted = state;
    if (state !== this.#written) this.#writing ??= this.#write();
  }

  /** Resolves once the journal is up to date, or with the reason why it is not. */
  async tried(): Promise<string | undefined> {
    while (this.#writing) {
      const fault = await this.#attempt;
      if (fault !== undefined) return fault;
    }
    return undefined;
  }

  async #write(): Promise<void> {
    const { store, clock, over } = this.around;
    do {
      const state = this.#wanted;
      this.#attempt = store.record({ type: 'held', transaction: this.transaction, state }).then(
        () => void (this.#written = state),
        (error: unknown) => messageOf(error),
      );
      if ((await this.#attempt) !== undefined) await pause(clock, RETRY_INTERVAL, over);
    } while (this.#written !== this.#wanted && !over.aborted);
    this.#writing = undefined;
  }
}
