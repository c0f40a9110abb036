import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Clock } from '../../../shared/clock.ts';
import type { HostEnd } from '../../../shared/link/commands.ts';
import type { BalancerReport, HostNotice, TrafficReport, Wait } from '../../../shared/link/notices.ts';
import { Questions } from '../../../shared/link/questions.ts';
import { reachable } from '../../../shared/topology/addresses.ts';
import type { Balancers, Tally } from '../../../shared/topology/balancer.ts';
import { Coalesced } from '../../../shared/topology/coalesced.ts';
import { within } from '../../../shared/topology/deadline.ts';
import type { TopologySource } from '../../../shared/topology/topology.ts';
import type { Roster } from '../roster.ts';
import { clearOn, type Line } from './clearing.ts';
import { View } from './view.ts';

const FIRST_PROTOCOL = 3;
/** Reports that come within so many milliseconds are passed on together, unless a server waits. */
const GATHERING_TIME = 10;
const COUNTING_TIME = 5000;

export interface DomainTrafficOptions {
  /** False behind a slave's own port, where it only shows that host. */
  readonly isMaster: boolean;
  readonly roster: Roster;
  readonly clock: Clock;
  readonly log: Logger;
}

interface Link extends Line {
  readonly name: string;
  readonly origin?: string;
  silence?: { readonly over: Promise<void>; end(): void };
  balancers: readonly BalancerReport[];
  /** It has been sent the whole topology, and every change since. */
  follows: boolean;
}

/** Gathers the hosts' reports into the topology, and stands between servers that drain and the balancers. */
export class DomainTraffic implements Balancers {
  readonly #view: View;
  readonly #links = new Map<string, Link>();
  /** The links whose hosts have a balancer. */
  readonly #balancing = new Set<Link>();
  readonly #publishing: Coalesced;
  readonly #outdated = new Set<string>();
  readonly #warned = new Set<string>();
  #routed: readonly string[] = [];

  constructor(private readonly options: DomainTrafficOptions) {
    this.#view = new View(options.log);
    this.#publishing = new Coalesced(options.clock, GATHERING_TIME, () => this.#publish());
  }

  get topology(): TopologySource {
    const { feed } = this.#view;
    return {
      current: () => {
        this.#publishing.flush();
        return feed.current();
      },
      subscribe: (listener) => feed.subscribe(listener),
    };
  }

  cover(group: string): boolean {
    return [...this.#balancing].some(({ balancers }) =>
      balancers.some(({ running, groups }) => running && groups.includes(group)),
    );
  }

  async tallies(group: string): Promise<Tally[]> {
    const answers = await within(this.options.clock, COUNTING_TIME, (signal) =>
      Promise.all(
        [...this.#balancing]
          .filter(({ balancers }) => balancers.some(({ groups }) => groups.includes(group)))
          .map(({ questions, end }) => questions.ask((id) => end.tell({ count: { id, group } }), signal)),
      ),
    );
    return answers.flatMap((answer) => answer?.tallies ?? []);
  }

  /** Comes right after the host's welcome. */
  join(name: string, protocol: number, { traffic: end, origin }: HostEnd): void {
    this.#view.set({ ...this.#view.get(name), name, connected: true });
    this.#publishing.request();
    if (protocol < FIRST_PROTOCOL) this.#outdated.add(name);
    if (protocol < FIRST_PROTOCOL || !end) {
      this.options.roster.setRoutes(name, []);
      return this.#view.set({ name, connected: true });
    }
    let breakSilence = (): void => undefined;
    const link: Link = { name, origin, end, questions: new Questions(), balancers: [], follows: false };
    const over = new Promise<void>((resolve) => (breakSilence = resolve));
    link.silence = { over, end: breakSilence };
    this.#links.set(name, link);
    // In this order, since the master's own host forgets what it was told when it is listened to.
    end.listen((notice) => this.#links.get(name) === link && this.#hear(link, notice));
    if (!this.#tellRouted() && this.#routed.length > 0) end.tell({ routed: { groups: this.#routed } });
  }

  /** A host that has `left` has stopped its servers. Those of any other may well go on serving. */
  part(name: string, hasLeft: boolean): void {
    const link = this.#links.get(name);
    this.#links.delete(name);
    this.#outdated.delete(name);
    if (link) this.#balancing.delete(link);
    link?.questions.giveUp();
    link?.silence?.end();
    if (hasLeft) this.options.roster.setRoutes(name, []);
    const known = this.#view.get(name)?.servers;
    const servers = hasLeft
      ? known?.map(({ host, server, group }) => ({
          host,
          server,
          group,
          state: 'stopped' as const,
          deployments: [],
        }))
      : known;
    this.#view.set({ name, connected: false, ...(servers && { servers }) });
    this.#publishing.request();
  }

  forget(name: string): void {
    this.#view.remove(name);
    this.#publishing.request();
  }

  #hear(link: Link, { report, wait, answer }: HostNotice): void {
    if (report) this.#take(link, report);
    if (answer) link.questions.hear(answer);
    if (wait)
      void this.#clear(link, wait).then(() => link.end.tell({ answer: { id: wait.id, tallies: [] } }));
  }

  #take(link: Link, report: TrafficReport): void {
    const { name, origin } = link;
    // A host speaks only for itself.
    const servers = reachable(report, origin).map((server) => ({ ...server, host: name }));
    this.#view.set({ name, connected: true, servers });
    link.balancers = report.balancers;
    link.silence?.end();
    link.silence = undefined;
    const routes = this.options.isMaster ? link.balancers.flatMap(({ groups }) => groups) : [];
    this.options.roster.setRoutes(name, [...new Set(routes)].sort());
    link.follows &&= link.balancers.length > 0;
    if (link.balancers.length > 0 && this.options.isMaster) this.#balancing.add(link);
    else this.#balancing.delete(link);
    this.#publishing.request();
  }

  /** The asking host sees to its own balancers. */
  async #clear(asker: Link, wait: Wait): Promise<void> {
    this.#publishing.flush();
    const { roster, clock } = this.options;
    const others = roster
      .list()
      .filter(({ name, routes }) => name !== asker.name && routes?.includes(wait.group));
    const options = {
      ...this.options,
      linkOf: (host: string) => this.#links.get(host),
      publish: () => this.#publishing.flush(),
    };
    await within(clock, wait.timeout, (signal) =>
      Promise.all(others.map(({ name }) => clearOn(name, { ...wait, host: asker.name }, signal, options))),
    );
  }

  /** Hosts hear that they are routed to before any balancer hears of them. */
  #publish(): void {
    this.#tellRouted();
    const difference = this.#view.publish();
    for (const link of this.#balancing) {
      const topology = link.follows ? difference : this.#view.whole();
      link.follows = true;
      if (topology) link.end.tell({ topology });
    }
    this.#warnOfOutdated();
  }

  /** Whether there was news to tell. */
  #tellRouted(): boolean {
    const groups = [...new Set(this.options.roster.list().flatMap(({ routes = [] }) => routes))].sort();
    if (isDeepStrictEqual(groups, this.#routed)) return false;
    this.#routed = groups;
    for (const { end } of this.#links.values()) end.tell({ routed: { groups } });
    return true;
  }

  #warnOfOutdated(): void {
    for (const host of this.#outdated) {
      if (this.#warned.has(host)) continue;
      this.#warned.add(host);
      this.options.log.warn(
        { host },
        `Host ${host} runs an older Reeve, which reports no topology. Its servers are not drained, and no balancer routes to them.`,
      );
    }
  }
}
