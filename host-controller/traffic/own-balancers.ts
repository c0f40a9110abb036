import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import type { TopologyUpdate, Wait } from '../../shared/link/notices.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { Balancer, Tally } from '../../shared/topology/balancer.ts';
import { byName } from '../../shared/topology/feed.ts';
import type { HostTopology } from '../../shared/topology/topology.ts';

/** The balancers that run on one host, and the topology that they follow. */
export class OwnBalancers {
  /** As a master last told it. It outlasts the link. */
  #domain?: Map<string, HostTopology>;
  #version = 0;
  #followed = new Map<string, Promise<void>>();

  constructor(
    /** By server. */
    private readonly all: () => ReadonlyMap<string, Balancer>,
    private readonly log: Logger,
  ) {}

  routeTo(group: string): boolean {
    return this.#of(group).length > 0;
  }

  learn({ hosts, removed, whole }: TopologyUpdate): void {
    if (whole) this.#domain = new Map();
    for (const host of hosts) this.#domain?.set(host.name, host);
    for (const name of removed) this.#domain?.delete(name);
  }

  /** A master sends nothing to a host that reports no balancer, so what it once sent would grow stale. */
  forget(): void {
    this.#domain = undefined;
  }

  /** The host knows its own servers before the master does, and without one. */
  follow(own: HostTopology): void {
    const balancers = [...this.all()];
    if (balancers.length === 0) return;
    const hosts = byName(new Map(this.#domain).set(own.name, own).values());
    const topology = { version: ++this.#version, hosts, ...(!this.#domain && { partial: true }) };
    this.#followed = new Map(
      balancers.map(([name, balancer]) => [
        name,
        balancer.follow(topology).catch((error: unknown) => this.#warn(name, 'follow the topology', error)),
      ]),
    );
  }

  /** Never rejects. */
  async clear(
    { host, server, group, idle }: Omit<Wait, 'id' | 'timeout'>,
    signal: AbortSignal,
  ): Promise<void> {
    const clear = async ([name, balancer]: [string, Balancer]): Promise<void> => {
      try {
        await unlessAborted(this.#followed.get(name) ?? Promise.resolve(), signal);
        if (idle) await unlessAborted(balancer.untilIdle({ host, server }, signal), signal);
      } catch (error) {
        if (!signal.aborted) this.#warn(name, `say whether ${host}/${server} is idle`, error);
      }
    };
    await Promise.all(this.#of(group).map(clear));
  }

  /** From those that answer before the signal. */
  async tallies(group: string, signal: AbortSignal): Promise<Tally[]> {
    const counts = this.#of(group).map(([, it]) => unlessAborted(it.tallies(group), signal).catch(() => []));
    return (await Promise.all(counts)).flat();
  }

  #of(group: string): [string, Balancer][] {
    return [...this.all()].filter(([, balancer]) => balancer.groups().includes(group));
  }

  #warn(server: string, task: string, error: unknown): void {
    this.log.warn({ server }, `Balancer ${server} could not ${task}: ${messageOf(error)}`);
  }
}
