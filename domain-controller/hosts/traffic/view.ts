import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { TopologyUpdate } from '../../../shared/link/notices.ts';
import { Feed } from '../../../shared/topology/feed.ts';
import type { HostTopology } from '../../../shared/topology/topology.ts';

/** What each host has last said of its servers. Changes show together, once they are published. */
export class View {
  readonly feed: Feed;
  readonly #hosts = new Map<string, HostTopology>();
  readonly #changed = new Set<string>();

  constructor(log: Logger) {
    this.feed = new Feed(() => this.#hosts.values(), log);
  }

  get(name: string): HostTopology | undefined {
    return this.#hosts.get(name);
  }

  set(host: HostTopology): void {
    if (isDeepStrictEqual(host, this.#hosts.get(host.name))) return;
    this.#hosts.set(host.name, host);
    this.#changed.add(host.name);
  }

  remove(name: string): void {
    if (this.#hosts.delete(name)) this.#changed.add(name);
  }

  whole(): TopologyUpdate {
    return { hosts: [...this.#hosts.values()], removed: [], whole: true };
  }

  /** Gives the difference from the last time, if there is any. */
  publish(): TopologyUpdate | undefined {
    const names = [...this.#changed];
    if (names.length === 0) return undefined;
    this.#changed.clear();
    this.feed.advance();
    return {
      hosts: names.flatMap((name) => this.#hosts.get(name) ?? []),
      removed: names.filter((name) => !this.#hosts.has(name)),
      whole: false,
    };
  }
}
