import type { Logger } from 'pino';
import { type Clock, pause } from '../shared/clock.ts';
import { messageOf } from '../shared/errors.ts';
import type { Welcome } from '../shared/link/commands.ts';
import type { Pulse } from '../shared/link/pulse.ts';
import { Unanswered } from '../shared/rpc/failures.ts';
import type { HostController } from './host-controller.ts';
import { ADMISSION_TIME, FAREWELL_TIME, type MasterLine, serveLine } from './master-line.ts';

export type { MasterLine } from './master-line.ts';

const FIRST_DELAY = 250;
const LONGEST_DELAY = 5000;
const USUAL_DIAL = 10_000;
const LONGEST_DIAL = 60_000;

type Dial = (timeout: number) => Promise<MasterLine>;

export interface MasterLinkOptions {
  /** One for each address that the master may have. Each gives up after so many milliseconds. */
  readonly dials: readonly Dial[];
  readonly host: HostController;
  /** Holds until a master has named its own. */
  readonly pulse: Pulse;
  /** Every address has been tried in vain, once more. */
  readonly onUnreachable?: () => void;
  readonly clock: Clock;
  readonly random: () => number;
  readonly log: Logger;
}

/** Keeps a slave registered with its master, trying each address in turn. */
export class MasterLink {
  readonly #closing = new AbortController();
  readonly #complaints = new Set<string>();
  readonly #dialTimes = new Map<Dial, number>();
  #pulse: Pulse;
  #current?: { readonly line: MasterLine; readonly ending: AbortController };
  #joined = false;
  #served: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: MasterLinkOptions) {
    this.#pulse = options.pulse;
  }

  get isJoined(): boolean {
    return this.#joined;
  }

  /** Resolves after `close`. */
  async run(): Promise<void> {
    const { clock, random, onUnreachable } = this.options;
    const { signal } = this.#closing;
    for (let failures = 0; !signal.aborted; failures++) {
      if (await this.#tryEach()) failures = 0;
      else if (!signal.aborted) onUnreachable?.();
      // Hosts that lost their master together must not return together, and all must while it expects them.
      const ceiling = Math.min(LONGEST_DELAY, this.#pulse.timeout / 2, FIRST_DELAY * 2 ** failures);
      await pause(clock, ceiling * random(), signal);
    }
  }

  /** A host that is `leaving` tells its master not to wait for it. */
  async close(leaving: boolean): Promise<void> {
    this.#closing.abort();
    if (leaving && this.#joined) {
      const heard = new AbortController();
      this.#current?.line.send({ leaving: {} });
      void this.#served.then(() => heard.abort());
      await pause(this.options.clock, FAREWELL_TIME, heard.signal);
    }
    this.#current?.ending.abort();
  }

  /** Says whether it had joined a master. The next round then starts again from the first address. */
  async #tryEach(): Promise<boolean> {
    const { dials, host, log } = this.options;
    for (const dial of dials) {
      const served = this.#dial(dial)
        .then((line) => this.#serve(line))
        .catch(messageOf);
      this.#served = served;
      const ending = await served;
      const joined = this.#joined;
      this.#joined = false;
      host.masterLost();
      if (this.#closing.signal.aborted) return joined;
      if (joined) {
        log.warn(`The link to the master has broken. Servers go on running. ${ending}`);
        this.#complaints.clear();
        return true;
      }
      // The same complaint every few seconds would bury the log.
      if (!this.#complaints.has(ending))
        log.warn(`Not registered with the master, and still trying. ${ending}`);
      this.#complaints.add(ending);
    }
    return false;
  }

  /**
   * A master that wakes finds a queue of logins. If hosts gave up and queued again faster than it can
   * work through them, none would ever get in. So each login that goes unanswered doubles the wait.
   */
  async #dial(dial: Dial): Promise<MasterLine> {
    const usual = Math.min(Math.max(this.#pulse.timeout, ADMISSION_TIME), USUAL_DIAL);
    const timeout = this.#dialTimes.get(dial) ?? usual;
    this.#dialTimes.delete(dial);
    try {
      return await dial(timeout);
    } catch (error) {
      if (error instanceof Unanswered) this.#dialTimes.set(dial, Math.min(2 * timeout, LONGEST_DIAL));
      throw error;
    }
  }

  /** Rejects with how the line ended. */
  #serve(line: MasterLine): Promise<never> {
    const { host, clock, log } = this.options;
    const ending = new AbortController();
    if (this.#closing.signal.aborted) ending.abort();
    this.#current = { line, ending };

    const onJoined = ({ base, revision, pulse }: Welcome): void => {
      const missed = base > 0 ? ` It was sent the difference from revision ${base}.` : '';
      log.info(`Registered with the master at ${line.name}, at revision ${revision}.${missed}`);
      this.#joined = true;
      this.#pulse = pulse;
    };
    return serveLine(line, { host, pulse: this.#pulse, ending, onJoined, clock });
  }
}
