import type { Activities, Activity } from '../../shared/activities.ts';
import { type Clock, pause } from '../../shared/clock.ts';
import type { ServerReport } from '../../shared/link/commands.ts';
import type { Locks } from '../../shared/locks.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { HostRegistry } from './registry.ts';
import type { Member } from './roster.ts';

const MASTER: Caller = { user: '$master', realm: '', origin: '' };
/** Keeps a host whose server asks again at once from holding its group's lock all the time. */
const REST = 1000;

export interface CatchUpOptions {
  readonly hosts: HostRegistry;
  /** Those that rollouts take. */
  readonly locks: Locks;
  readonly activities: Activities;
  /** Slaves may join before the master's own host has told which of its servers are down. */
  readonly ready?: Promise<void>;
  readonly clock: Clock;
}

interface Place {
  readonly host: string;
  readonly server: string;
}

/**
 * Gives turns to healthy servers that have to move outside a rollout: they missed a deployment, or are
 * left on a change that was undone. A group has one turn or one rollout at a time, over all its hosts.
 */
export class CatchUp {
  readonly #groups = new Set<string>();
  readonly #retirement = new AbortController();

  constructor(private readonly options: CatchUpOptions) {}

  consider(servers: readonly ServerReport[]): void {
    for (const { group, progress } of servers) {
      if (progress === 'waiting' && !this.#groups.has(group)) void this.#giveTurns(group);
    }
  }

  /** The hosts ask the next master again. */
  retire(): void {
    this.#retirement.abort();
  }

  /**
   * For whoever holds these groups' locks and is about to take servers down. It waits for the hosts that
   * are expected back, and then for servers that are still moving, as after an earlier master's crash.
   */
  async untilStill(groups: ReadonlySet<string>, activity: Activity, signal: AbortSignal): Promise<void> {
    const { roster } = this.options.hosts;
    const members = (): Member[] =>
      roster.list().filter(({ servers }) => servers.some(({ group }) => groups.has(group)));
    // A host that comes or goes during the wait may have another server on the move.
    let seen = new Set<Member['events']>();
    while (members().some(({ events }) => !seen.has(events))) {
      seen = new Set(members().map(({ events }) => events));
      const returns = members().flatMap(({ name }) => {
        const back = roster.expectation(name);
        return back ? activity.wait(`host ${name} to reconnect`, back, name) : [];
      });
      if (returns.length > 0) await unlessAborted(Promise.all(returns), signal);
      const moves = this.#find(groups, 'moving').map((place) => this.#settle(place, false, activity));
      if (moves.length > 0) await unlessAborted(Promise.all(moves), signal);
    }
  }

  async #giveTurns(group: string): Promise<void> {
    const { signal } = this.#retirement;
    const groups = new Set([group]);
    let last: Place | undefined;
    this.#groups.add(group);
    await this.options.ready;
    while (!signal.aborted) {
      const [next] = this.#find(groups, 'waiting');
      if (!next) break;
      if (next.host === last?.host && next.server === last.server)
        await pause(this.options.clock, REST, signal);
      last = await this.#giveTurn(group).catch(() => undefined);
    }
    this.#groups.delete(group);
  }

  async #giveTurn(group: string): Promise<Place | undefined> {
    const { locks, activities, clock } = this.options;
    const { signal } = this.#retirement;
    const groups = new Set([group]);
    const lease = await locks.acquire([`server-group=${group}`], signal);
    const activity = activities.begin({
      name: 'catch-up',
      address: [['server-group', group]],
      caller: MASTER,
    });
    activity.seal('it brings a server to the committed model. Stop or kill that server to end it.');
    activity.status = 'awaiting-stability';
    activity.lockedAt = clock.now();
    activity.locks = lease;
    try {
      await this.untilStill(groups, activity, signal);
      // The next master must know which hosts to wait for before it gives another turn.
      await this.options.hosts.roster.saved();
      const [place] = this.#find(groups, 'waiting');
      if (place && !signal.aborted) await this.#settle(place, true, activity);
      return place;
    } finally {
      activity.end();
      lease.release();
    }
  }

  /** A failure is the host's to report. Here it only ends the wait. */
  async #settle({ host, server }: Place, turn: boolean, activity: Activity): Promise<void> {
    const reply = this.options.hosts.send(host, { type: 'settle', server, turn }, { persists: () => true });
    await activity.wait(`host ${host} to settle server ${server}`, reply, host).catch(() => undefined);
  }

  #find(groups: ReadonlySet<string>, wanted: ServerReport['progress']): Place[] {
    return this.options.hosts.roster
      .list()
      .filter(({ presence }) => presence === 'connected')
      .flatMap(({ name: host, servers }) =>
        servers
          .filter(({ group, progress }) => progress === wanted && groups.has(group))
          .map(({ name: server }) => ({ host, server })),
      );
  }
}
