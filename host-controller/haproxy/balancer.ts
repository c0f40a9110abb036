import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { Balancer, Tally } from '../../shared/topology/balancer.ts';
import type { ServerId, Topology } from '../../shared/topology/topology.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { type BalancerSpec, makeFolder } from './folder.ts';
import type { Members } from './members.ts';
import { isSameServer, poolName, seatName } from './names.ts';
import { Reckoning } from './reckoning.ts';
import type { Row } from './reports.ts';
import type { Steering } from './steering.ts';

/** What a balancer needs to know of its server. */
export interface Post {
  spec(): BalancerSpec;
  /** Whether a process takes requests, or is about to. */
  isRunning(): boolean;
  /** Whether there is any process, if only one that finishes its requests. */
  hasProcess(): boolean;
}

type ReckonedRow = Row & Pick<Tally, 'counter' | 'requests' | 'errors'> & { readonly worker: number };

const INTERVAL = 50;
const PATIENCE = 30_000;

export class HaproxyBalancer implements Balancer {
  #reckonings = new Map<string, Reckoning>();

  constructor(
    private readonly post: Post,
    private readonly members: Members,
    private readonly steering: Steering,
  ) {}

  groups(): readonly string[] {
    return [...new Set(this.post.spec().haproxy.routes.map(({ group }) => group))];
  }

  async follow(topology: Topology): Promise<void> {
    this.members.learn(topology);
    const save = async (): Promise<void> => {
      await makeFolder(this.post.spec()).then(
        () => this.members.save(),
        () => undefined,
      );
    };
    await Promise.all([this.#align(), this.steering.inTurn(this.post.spec(), save)]);
  }

  async untilIdle(server: ServerId, signal: AbortSignal): Promise<void> {
    const isBusy = ({ pool, seat, inFlight }: Row): boolean =>
      inFlight > 0 &&
      isSameServer(seat, server) &&
      !this.members.of(pool).some((member) => member.isReady && seatName(member) === seatName(seat));
    while (!signal.aborted) {
      const rows = await unlessAborted(this.#rows(), signal).catch(() => undefined);
      if (rows && !rows.some(isBusy)) return;
      await sleep(INTERVAL, undefined, { signal }).catch(() => undefined);
    }
  }

  async tallies(group: string): Promise<Tally[]> {
    const rows = (await this.#rows()).filter(({ pool }) => pool.group === group);
    return rows.map(({ seat, counter, requests, errors }) => ({
      host: seat.host,
      server: seat.server,
      counter,
      requests,
      errors,
    }));
  }

  /** The servers of one route, in the worker that takes new connections. */
  async serversOf(routeName: string): Promise<ValueObject[]> {
    const spec = this.post.spec();
    const route = spec.haproxy.routes.find(({ name }) => name === routeName);
    const [current, rows] = [
      await this.steering.inTurn(spec, (socket) => socket.current()),
      await this.#rows(),
    ];
    return rows
      .filter(({ worker, pool }) => worker === current && route && poolName(pool) === poolName(route))
      .map(({ seat: { host, server, address, port }, state, inFlight, requests, errors }) => ({
        host,
        server,
        address: `${address.includes(':') ? `[${address}]` : address}:${port}`,
        state,
        'in-flight': inFlight,
        requests: BigInt(requests),
        errors: BigInt(errors),
      }));
  }

  /** A process that has only just started may not answer yet. One that is down gets it all from its file. */
  async #align(): Promise<void> {
    const deadline = performance.now() + PATIENCE;
    while (this.post.isRunning()) {
      try {
        return await this.steering.align(this.post.spec(), true);
      } catch (error) {
        if (this.post.isRunning() && (error instanceof Refusal || performance.now() > deadline))
          throw new Refusal(`HAProxy could not be told of the topology: ${messageOf(error)}.`);
      }
      await sleep(INTERVAL);
    }
  }

  async #rows(): Promise<ReckonedRow[]> {
    if (!this.post.hasProcess()) return [];
    return this.steering.inTurn(this.post.spec(), async (socket) => this.#reckon(await socket.allRows()));
  }

  /** A drain reads them too, which settles the old version's account before the new one is judged. */
  #reckon(rows: readonly (Row & { readonly worker: number })[]): ReckonedRow[] {
    const known = this.#reckonings;
    this.#reckonings = new Map();
    return rows.map((row) => {
      const key = [row.worker, poolName(row.pool), seatName(row.seat), row.id].join('/');
      const reckoning = known.get(key) ?? new Reckoning();
      this.#reckonings.set(key, reckoning);
      reckoning.read(row);
      return { ...row, counter: reckoning.id, requests: reckoning.requests, errors: reckoning.errors };
    });
  }
}
