import type { Logger } from 'pino';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import { parseCollector } from '../../shared/forwarding/collector.ts';
import type { ForwardingFigures } from '../../shared/metrics/figures.ts';
import type { StateFile } from '../../shared/storage/state-file.ts';
import { type Batch, Follower } from './follower.ts';
import type { SavedMarks } from './marks.ts';
import { Pump } from './pump.ts';
import { keyOf, type Routing } from './routes.ts';
import { Tally } from './tally.ts';

export interface ForwarderOptions {
  readonly file: StateFile<SavedMarks>;
  readonly clock: Clock;
  readonly random: () => number;
  readonly log: Logger;
}

/** Sends a host's servers' output to their collectors. With none, it does nothing at all. */
export class Forwarder {
  readonly #followers = new Map<string, Follower>();
  readonly #pumps = new Map<string, Pump>();
  readonly #tallies = new Map<string, Tally>();
  #faults: Routing['faults'] = new Map();
  /** Those that have been logged, and last. */
  #problems = new Set<string>();
  #saveFault?: string;
  #saving: Promise<void> = Promise.resolve();
  #isClosed = false;

  /** Goes on where the last controller left off. */
  constructor(private readonly options: ForwarderOptions) {
    for (const { route, mark } of options.file.saved?.logs ?? []) {
      this.#followers.set(keyOf(route), new Follower(route, mark));
    }
    this.#fitPumps();
  }

  get isInUse(): boolean {
    return this.#followers.size > 0;
  }

  /** A log that is new to it is followed from its end as of this call. One that it knows keeps its place. */
  follow({ routes, faults, collectors }: Routing, isServer: (name: string) => boolean): void {
    if (this.#isClosed) return;
    const before = JSON.stringify(this.#marks());
    const wanted = new Map(routes.map((route) => [keyOf(route), route]));
    const forwarded = new Set(routes.map(({ server }) => server));
    for (const [key, follower] of this.#followers) {
      const { server, collector } = follower.route;
      follower.isLeaving = !wanted.has(key);
      const isOff = (isServer(server) && !forwarded.has(server)) || !collectors.has(collector);
      if (follower.isLeaving && isOff) this.#followers.delete(key);
    }
    for (const [key, route] of wanted) {
      const follower = this.#followers.get(key) ?? new Follower(route);
      follower.route = route;
      this.#followers.set(key, follower);
    }
    this.#faults = faults;
    this.#fitPumps();
    this.#report();
    if (JSON.stringify(this.#marks()) !== before) this.#save();
  }

  figures(server: string): ForwardingFigures | undefined {
    const own = [...this.#followers.values()].filter(({ route }) => route.server === server);
    const collector = own.find(({ isLeaving }) => !isLeaving)?.route.collector;
    const failure =
      this.#faults.get(server) ??
      this.#pumps.get(collector ?? '')?.failure ??
      own.find((follower) => follower.failure)?.failure;
    if (collector === undefined && failure === undefined) return undefined;
    const { lines = 0, gaps = 0, droppedBytes = 0 } = this.#tallies.get(server) ?? {};
    return {
      ...(collector && { collector }),
      ...(failure && { failure }),
      lines,
      'backlog-bytes': own.reduce((sum, { backlog }) => sum + backlog, 0),
      gaps,
      'dropped-bytes': droppedBytes,
    };
  }

  /** Resolves once the marks are on disk. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#pumps.values()].map((pump) => pump.close()));
    for (const tally of this.#tallies.values()) tally.report(Number.MAX_SAFE_INTEGER);
    await this.#saving;
  }

  #fitPumps(): void {
    const used = new Set([...this.#followers.values()].map(({ route }) => route.collector));
    for (const [name, pump] of this.#pumps) {
      if (used.has(name)) continue;
      pump.stop();
      this.#pumps.delete(name);
      this.options.log.info(`Output is no longer forwarded to ${name}.`);
    }
    for (const name of used) {
      const collector = parseCollector(name);
      if (!collector || this.#pumps.has(name)) continue;
      const pump = new Pump({
        ...this.options,
        collector,
        followers: () => [...this.#followers.values()].filter(({ route }) => route.collector === name),
        onRound: (batches) => this.#confirm(batches),
      });
      this.#pumps.set(name, pump);
      this.options.log.info(`Output is forwarded to ${name}.`);
    }
  }

  #confirm(batches: readonly Batch[]): void {
    const { clock, log } = this.options;
    // A log that has just moved to another collector may have been taken further by that one's pump.
    for (const batch of batches.filter(({ follower, from }) => follower.mark === from)) {
      const { server } = batch.follower.route;
      const tally = this.#tallies.get(server) ?? new Tally(server, log);
      this.#tallies.set(server, tally);
      tally.count(batch);
      batch.follower.mark = batch.next;
    }
    for (const tally of this.#tallies.values()) tally.report(clock.now());
    this.#report();
    const done = [...this.#followers].filter(([, it]) => it.isLeaving && (it.isIdle || it.failure));
    for (const [key] of done) this.#followers.delete(key);
    if (done.length > 0) this.#fitPumps();
    if (batches.length + done.length > 0) this.#save();
  }

  #report(): void {
    const unread = [...this.#followers.values()].flatMap(({ route, failure }) =>
      failure === undefined ? [] : [[route.server, failure] as const],
    );
    const problems = [...this.#faults, ...unread].map(
      ([server, why]) => `The output of ${server} is not forwarded: ${why}`,
    );
    for (const problem of problems) if (!this.#problems.has(problem)) this.options.log.error(problem);
    this.#problems = new Set(problems);
  }

  #marks(): SavedMarks {
    return { logs: [...this.#followers.values()].map(({ route, mark }) => ({ route, mark })) };
  }

  #save(): void {
    this.#saving = this.options.file
      .write(() => this.#marks())
      .then(
        () => (this.#saveFault = undefined),
        (error: unknown) => {
          const isNew = this.#saveFault === undefined;
          this.#saveFault = `${messageOf(error)}. After a restart, some output would be forwarded again.`;
          if (isNew) this.options.log.warn(this.#saveFault);
        },
      );
  }
}
