import type { Clock } from '../clock.ts';
import type { Entry } from './entry.ts';

const WINDOW = 10_000;
const IN_ALL = 300;
const FROM_ONE = 100;
const ORIGINS_COUNTED = 1000;
const ORIGINS_NAMED = 8;

/** Lets so many refusals of strangers through in a window, and sums up the rest at its end. */
export class Throttle {
  readonly #origins = new Map<string, { passed: number; held: number }>();
  #passed = 0;
  #held = 0;
  #callOff?: () => void;

  constructor(
    private readonly clock: Clock,
    private readonly onSummary: (summary: Entry) => void,
  ) {}

  admits(origin: string): boolean {
    this.#callOff ??= this.clock.after(WINDOW, () => this.flush());
    const tally = this.#origins.get(origin) ?? { passed: 0, held: 0 };
    if (this.#origins.size < ORIGINS_COUNTED) this.#origins.set(origin, tally);
    if (this.#passed < IN_ALL && tally.passed < FROM_ONE) {
      this.#passed++;
      tally.passed++;
      return true;
    }
    this.#held++;
    tally.held++;
    return false;
  }

  flush(): void {
    const count = this.#held;
    const busiest = [...this.#origins]
      .filter(([, { held }]) => held > 0)
      .sort(([, a], [, b]) => b.held - a.held)
      .slice(0, ORIGINS_NAMED)
      .map(([origin, { held }]) => `${held} from ${origin}`);
    this.#callOff?.();
    this.#origins.clear();
    [this.#callOff, this.#passed, this.#held] = [undefined, 0, 0];
    if (count > 0) this.onSummary({ what: 'flood', outcome: 'refused', count, detail: busiest.join(', ') });
  }
}
