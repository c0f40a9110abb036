import { setTimeout as sleep } from 'node:timers/promises';
import { factsOf, type Identity, isAlive, liveProcesses, type ProcessFacts, tokenOf } from './processes.ts';

const LEADER_INTERVAL = 250;
const MAX_GONE_INTERVAL = 100;

/** All that one launch started: the leader's session, and whatever left it but still carries the token. */
export class ProcessGroup {
  private known: readonly ProcessFacts[] = [];
  private lastSignal: NodeJS.Signals | undefined;
  private signalled = true;

  constructor(
    readonly leader: Identity,
    private readonly token: string,
  ) {}

  members(): readonly ProcessFacts[] {
    const { pid, startTime } = this.leader;
    const pidIsReused = (factsOf(pid)?.startTime ?? startTime) !== startTime;
    const belongs = (other: ProcessFacts): boolean =>
      (other.session === pid && !pidIsReused) ||
      // A process that is exiting has no environment any more, but may still hold its port.
      this.known.some((member) => member.pid === other.pid && member.startTime === other.startTime) ||
      tokenOf(other.pid) === this.token;
    this.known = liveProcesses().filter(
      (other) => other.startTime >= startTime && other.pid !== process.pid && belongs(other),
    );
    return this.known;
  }

  /** Where /proc cannot be read just now, `gone` sends the signal as soon as it can. */
  signal(signal: NodeJS.Signals): void {
    this.lastSignal = signal;
    const members = attempt(() => this.members());
    this.signalled = members !== undefined;
    const { pid } = this.leader;
    const targets = new Set(members?.map((member) => (member.group === pid ? -pid : member.pid)));
    for (const target of targets) attempt(() => process.kill(target, signal));
  }

  async gone(): Promise<void> {
    for (let pause = 2; ; pause = Math.min(pause * 1.3, MAX_GONE_INTERVAL)) {
      if (attempt(() => !this.known.some(isAlive) && this.members().length === 0)) return;
      // KILL is repeated for any child that was forked just as it was sent.
      if (this.lastSignal && (this.lastSignal === 'SIGKILL' || !this.signalled)) this.signal(this.lastSignal);
      await sleep(pause);
    }
  }

  /** For a leader that is not this controller's child, so that nothing reports its exit. */
  async leaderGone(): Promise<void> {
    while (attempt(() => isAlive(this.leader)) ?? true) await sleep(LEADER_INTERVAL);
  }

  async end(stopTimeout: number): Promise<void> {
    this.signal('SIGTERM');
    const timer = setTimeout(() => this.signal('SIGKILL'), stopTimeout);
    await this.gone();
    clearTimeout(timer);
  }
}

function attempt<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch {
    return undefined;
  }
}
