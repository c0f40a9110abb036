import type { Logger } from 'pino';
import type { Activities } from '../../shared/activities.ts';
import { messageOf } from '../../shared/errors.ts';
import { HostRefusal } from '../../shared/link/commands.ts';
import type { Locks } from '../../shared/locks.ts';
import type { Caller } from '../../shared/model/scope.ts';
import type { Pledge } from '../host-state.ts';
import { HOST_FILE, type HostFile } from './host-file.ts';
import { PendingChange } from './pending-change.ts';

export type Verdict = 'commit' | 'abort';

/** A change that waits for its verdict. */
export interface Held extends Record<Verdict, () => Promise<void>> {
  /** Whether it has the lock of that server, or of the host file. */
  holds(key: string): boolean;
}

interface Entry {
  readonly change: Held;
  readonly fromMaster: boolean;
  readonly endActivity?: () => void;
}

export interface HeldChangesOptions {
  readonly hostName: string;
  /** Absent on a master, which lists its changes itself. */
  readonly activities?: Activities;
  readonly onConcluded: () => void;
  readonly log: Logger;
}

const UNKNOWN: Caller = { user: '$master', realm: '', origin: '' };

/** The changes that a host holds, by transaction. With the master gone it holds them for as long as that takes. */
export class HeldChanges {
  readonly #entries = new Map<string, Entry>();
  #concluding = 0;
  #hasMaster = false;

  constructor(private readonly options: HeldChangesOptions) {}

  get size(): number {
    return this.#entries.size;
  }

  /** One whose master is lost may never get its verdict, and does not count. Nor does one that rests. */
  get isBusy(): boolean {
    return (
      this.#concluding > 0 ||
      [...this.#entries].some(
        ([id, { fromMaster }]) => !fromMaster || (this.#hasMaster && !this.find(id)?.isResting),
      )
    );
  }

  /** Those whose verdict is the master's to give, or else those that came through the host's own port. */
  transactions(fromMaster: boolean): string[] {
    return [...this.#entries].filter(([, entry]) => entry.fromMaster === fromMaster).map(([id]) => id);
  }

  has(transaction: string): boolean {
    return this.#entries.has(transaction);
  }

  hold(transaction: string, change: Held, fromMaster: boolean, caller = UNKNOWN): void {
    const endActivity = fromMaster ? this.#list(transaction, caller) : undefined;
    this.#entries.set(transaction, { change, fromMaster, endActivity });
  }

  /** Takes up what an earlier controller had pledged. The host file stays locked until all have their verdicts. */
  resume(pledges: readonly Pledge[], hostFile: HostFile, locks: Locks): void {
    for (const pledge of pledges) {
      const lease = locks.acquire([HOST_FILE]);
      const inTurn = (work: () => Promise<void>): Promise<void> =>
        lease.then((held) => work().finally(() => held.release()));
      const change: Held = {
        holds: (key) => key === HOST_FILE,
        commit: () => inTurn(() => hostFile.redeem(pledge)),
        abort: () => inTurn(() => hostFile.discard(pledge.transaction)),
      };
      this.hold(pledge.transaction, change, pledge.fromMaster);
    }
  }

  /** Undefined where the controller has restarted since the change was prepared. */
  find(transaction: string): PendingChange | undefined {
    const change = this.#entries.get(transaction)?.change;
    return change instanceof PendingChange ? change : undefined;
  }

  get(transaction: string): PendingChange {
    const change = this.find(transaction);
    if (change) return change;
    throw new HostRefusal(`Host ${this.options.hostName} has restarted since the change began.`);
  }

  async conclude(transaction: string, verdict: Verdict): Promise<void> {
    const entry = this.#entries.get(transaction);
    this.#entries.delete(transaction);
    this.#concluding++;
    try {
      await entry?.change[verdict]();
    } finally {
      entry?.endActivity?.();
      this.#concluding--;
      this.options.onConcluded();
    }
  }

  /** For verdicts that were given while the host was away. Never rejects. */
  async concludeLate(transaction: string, verdict: Verdict): Promise<void> {
    const { log } = this.options;
    const news = verdict === 'commit' ? 'was saved' : 'was undone';
    log.info({ transaction }, `A change that this host was holding ${news} in the meantime.`);
    await this.conclude(transaction, verdict).catch((error: unknown) => log.error(messageOf(error)));
  }

  setHasMaster(hasMaster: boolean): void {
    this.#hasMaster = hasMaster;
    for (const transaction of this.transactions(true)) {
      this.find(transaction)?.[hasMaster ? 'masterReturned' : 'masterLost']();
    }
  }

  /**
   * Spares an operator a wait for locks that only a lost master or a promotion can free. A change from before a restart
   * is not waited for either: it no longer holds its servers, and its rollback would queue behind the wait.
   */
  refuseInDoubt(keys: readonly string[]): void {
    const master = this.#hasMaster ? 'the master' : 'a master that is not connected';
    for (const [transaction, { change, fromMaster }] of this.#entries) {
      const isKnown = this.#hasMaster && change instanceof PendingChange;
      if (isKnown && !change.isResting) continue;
      const key = fromMaster ? keys.find((it) => change.holds(it)) : undefined;
      if (key === undefined) continue;
      const awaited = isKnown
        ? 'an operator or a bake time (see rollout status)'
        : `the verdict of ${master}`;
      throw new HostRefusal(
        `${key === HOST_FILE ? 'The host file' : `Server ${key}`} is held for change ${transaction}, which waits ` +
          `for ${awaited}. Servers can still be stopped, killed and started.`,
      );
    }
  }

  #list(transaction: string, caller: Caller): (() => void) | undefined {
    const activity = this.options.activities?.begin(
      { name: 'domain-change', address: [], caller },
      transaction,
    );
    if (!activity) return undefined;
    let end = (): void => undefined;
    const describe = (): string =>
      this.#hasMaster ? "the master's next command" : 'the master to return with its verdict';
    activity.seal('only the master decides on it. Cancel it there, by the same id.');
    activity.status = 'completing';
    activity.lockedAt = activity.startedAt;
    void activity.wait(describe, new Promise<void>((resolve) => (end = resolve)));
    return () => (end(), activity.end());
  }
}
