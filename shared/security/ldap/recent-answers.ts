import { createHmac, randomBytes } from 'node:crypto';

const KEPT_FOR = 30_000;
const MOST_KEPT = 1000;

/** Spares the directory a bind for each HTTP request. A refusal or a fault is never kept. */
export class RecentAnswers<Answer> {
  /** A question may hold a password, so it is kept only as a keyed hash. */
  readonly #key = randomBytes(32);
  readonly #answers = new Map<string, { asked: number; answer: Promise<Answer | undefined> }>();

  constructor(private readonly now: () => number) {}

  to(question: readonly string[], ask: () => Promise<Answer | undefined>): Promise<Answer | undefined> {
    const key = createHmac('sha256', this.#key).update(JSON.stringify(question)).digest('base64');
    const asked = this.now();
    for (const [oldest, kept] of this.#answers) {
      if (asked - kept.asked < KEPT_FOR && this.#answers.size < MOST_KEPT) break;
      this.#answers.delete(oldest);
    }
    const known = this.#answers.get(key);
    if (known) return known.answer;
    const answer = ask();
    const forget = (): void => {
      if (this.#answers.get(key)?.answer === answer) this.#answers.delete(key);
    };
    this.#answers.set(key, { asked, answer });
    answer.then((given) => given === undefined && forget(), forget);
    return answer;
  }
}
