import type { Logger } from 'pino';
import type { HostTopology, Topology, TopologySource } from './topology.ts';

/** A topology that is put together only when somebody wants it. */
export class Feed implements TopologySource {
  readonly #listeners = new Set<(topology: Topology) => void>();
  #version = 1;
  #current?: Topology;

  constructor(
    private readonly hosts: () => Iterable<HostTopology>,
    private readonly log: Logger,
  ) {}

  current(): Topology {
    return (this.#current ??= { version: this.#version, hosts: byName(this.hosts()) });
  }

  subscribe(listener: (topology: Topology) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  advance(): void {
    this.#version++;
    this.#current = undefined;
    for (const listener of [...this.#listeners]) {
      try {
        listener(this.current());
      } catch (error) {
        this.log.error({ err: error }, 'A follower of the topology has failed.');
      }
    }
  }
}

export function byName(hosts: Iterable<HostTopology>): HostTopology[] {
  return [...hosts].sort((a, b) => (a.name < b.name ? -1 : 1));
}
