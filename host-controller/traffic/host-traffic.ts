import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { type Clock, pause } from '../../shared/clock.ts';
import type { HostNotice, MasterNotice, TrafficEnd, TrafficReport, Wait } from '../../shared/link/notices.ts';
import { Questions } from '../../shared/link/questions.ts';
import { reachable } from '../../shared/topology/addresses.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import { Coalesced } from '../../shared/topology/coalesced.ts';
import { within } from '../../shared/topology/deadline.ts';
import { Feed } from '../../shared/topology/feed.ts';
import type { HostTopology } from '../../shared/topology/topology.ts';
import type { Attendant, Clearance } from '../servers/rotation.ts';
import { OwnBalancers } from './own-balancers.ts';

/** Less than the master waits, so that one slow balancer does not cost it the others' counts. */
const COUNTING_TIME = 4000;

type Listener = (notice: HostNotice) => void;

export interface HostTrafficOptions {
  readonly hostName: string;
  /** Whether the controller in its own process is the master. */
  readonly isMaster: boolean;
  readonly report: () => TrafficReport;
  /** By server. */
  readonly balancers: () => ReadonlyMap<string, Balancer>;
  readonly clock: Clock;
  readonly log: Logger;
}

/** Tells what one host serves, waits for balancers on its servers' behalf, and keeps its own balancers informed. */
export class HostTraffic implements TrafficEnd {
  readonly topology: Feed;
  readonly #balancers: OwnBalancers;
  readonly #questions = new Questions();
  readonly #reporting: Coalesced;
  readonly #following: Coalesced;
  #own: HostTopology;
  #reported?: TrafficReport;
  #routed: readonly string[] = [];
  #master?: Listener;
  /** The controller behind a slave's own port, which only looks on. */
  #onlooker?: Listener;
  #closed = false;

  constructor(private readonly options: HostTrafficOptions) {
    const { hostName, balancers, clock, log } = options;
    this.#own = { name: hostName, connected: true };
    this.topology = new Feed(() => [this.#own], log);
    this.#balancers = new OwnBalancers(balancers, log);
    this.#reporting = new Coalesced(clock, 0, () => this.#report());
    this.#following = new Coalesced(clock, 0, () => this.#balancers.follow(this.#own));
  }

  attendantOf(server: string): Attendant {
    return {
      onChange: () => {
        this.changed();
        // A balancer's new process may differ in nothing that is reported.
        if (this.options.balancers().has(server)) this.#follow();
      },
      isRouted: (group) => this.isRouted(group),
      clear: (clearance) => this.#clear(server, clearance),
    };
  }

  isRouted(group: string): boolean {
    return this.#routed.includes(group) || this.#balancers.routeTo(group);
  }

  changed(): void {
    if (!this.#closed) this.#reporting.request();
  }

  /** Whatever is sent to the master after this finds it up to date. */
  flush(): void {
    this.changed();
    this.#reporting.flush();
  }

  /** For the controller in this process. */
  listen(listener: Listener): void {
    if (this.options.isMaster) return this.link(listener);
    this.#onlooker = listener;
    this.#reported = undefined;
    this.flush();
  }

  /** A master has welcomed the host, or is gone. Nobody waits for one that is gone. */
  link(master: Listener | undefined): void {
    this.#master = master;
    this.#questions.giveUp();
    if (!master) return;
    this.#routed = [];
    this.#reported = undefined;
    this.flush();
  }

  tell({ routed, topology, wait, count, answer }: MasterNotice): void {
    const master = this.#master;
    if (routed) this.#routed = routed.groups;
    if (answer) this.#questions.hear(answer);
    if (topology) {
      this.#balancers.learn(topology);
      this.#follow();
    }
    if (wait) {
      void within(this.options.clock, wait.timeout, (signal) => this.#clearOwn(wait, signal)).then(() =>
        master?.({ answer: { id: wait.id, tallies: [] } }),
      );
    }
    if (count) {
      void within(this.options.clock, COUNTING_TIME, (signal) =>
        this.#balancers.tallies(count.group, signal),
      ).then((tallies) => master?.({ answer: { id: count.id, tallies } }));
    }
  }

  /** Leaves the servers and the balancers to the next controller. */
  close(): void {
    this.#closed = true;
    this.#reporting.cancel();
    this.#following.cancel();
  }

  #report(): void {
    const report = this.options.report();
    if (isDeepStrictEqual(report, this.#reported)) return;
    this.#reported = report;
    if (report.balancers.length === 0) this.#balancers.forget();
    this.#own = { ...this.#own, servers: reachable(report) };
    this.#follow();
    this.topology.advance();
    this.#master?.({ report });
    this.#onlooker?.({ report });
  }

  #follow(): void {
    if (!this.#closed) this.#following.request();
  }

  #clearOwn(wait: Omit<Wait, 'id'>, signal: AbortSignal): Promise<void> {
    this.#following.flush();
    return this.#balancers.clear(wait, signal);
  }

  async #clear(server: string, { delay, signals, ...terms }: Clearance): Promise<number> {
    const { hostName: host, clock, log } = this.options;
    const { timeout } = terms;
    const wait = { ...terms, host, server };
    const began = clock.now();
    const isLate = async (signal: AbortSignal): Promise<boolean> => {
      // A driver is in the middle of a step, and its servers are fit to be looked at only after that.
      await Promise.resolve();
      this.flush();
      const master = this.#routed.includes(wait.group) ? this.#master : undefined;
      const isRouted = this.#routed.includes(wait.group);
      const cleared = Promise.all([
        master && this.#questions.ask((id) => master({ wait: { ...wait, id } }), signal),
        this.#clearOwn(wait, signal),
      ]).then(([answer]) => {
        if (isRouted && !answer && !signal.aborted)
          log.warn({ server }, `Server ${server} goes on with no master to tell balancers on other hosts.`);
        return signal.aborted;
      });
      if (delay > 0) await pause(clock, delay, signal);
      return cleared;
    };
    if ((await within(clock, timeout, isLate, signals)) && !signals.some(({ aborted }) => aborted)) {
      const what = wait.idle
        ? `was not drained within ${timeout / 1000} s, and may lose requests`
        : undefined;
      const late = what ?? `has waited ${timeout / 1000} s in vain for its balancers to follow`;
      log.warn({ server }, `Server ${server} ${late}.`);
    }
    return Math.max(0, timeout - (clock.now() - began));
  }
}
