import type { NoticeAnswer } from './notices.ts';

/** The notices that await an answer from the other end of one link. */
export class Questions {
  readonly #open = new Map<number, (answer?: NoticeAnswer) => void>();
  #last = 0;

  /** Resolves to nothing where the signal or the link's end comes first. */
  ask(send: (id: number) => void, signal: AbortSignal): Promise<NoticeAnswer | undefined> {
    return new Promise((resolve) => {
      if (signal.aborted) return resolve(undefined);
      const id = ++this.#last;
      const giveUp = (): void => end();
      const end = (answer?: NoticeAnswer): void => {
        this.#open.delete(id);
        signal.removeEventListener('abort', giveUp);
        resolve(answer);
      };
      this.#open.set(id, end);
      signal.addEventListener('abort', giveUp);
      send(id);
    });
  }

  hear(answer: NoticeAnswer): void {
    this.#open.get(answer.id)?.(answer);
  }

  giveUp(): void {
    for (const end of [...this.#open.values()]) end();
  }
}
