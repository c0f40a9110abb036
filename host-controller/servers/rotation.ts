import { type DrainSpec, USUAL_DRAIN } from '../../shared/spec/drain.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentEndpoint, Endpoint } from '../../shared/topology/topology.ts';
import type { Serving } from './serving.ts';

/** The controller that is in charge of a server just now. A server outlasts a reload. */
export interface Attendant {
  onChange(): void;
  /** Whether a balancer routes to the group. */
  isRouted(group: string): boolean;
  /** Reports the server as it is, and waits for the balancers. Gives what is left of the timeout. Never rejects. */
  clear(clearance: Clearance): Promise<number>;
}

export interface Clearance extends DrainSpec {
  readonly group: string;
  /** Whether requests in flight are waited for. */
  readonly idle: boolean;
  /** Any of them ends the wait. */
  readonly signals: readonly AbortSignal[];
}

export interface Leave {
  readonly spec: ServerSpec;
  /** The deployments that are about to stop. */
  readonly parts: 'all' | readonly string[];
  /** An operator's timeout, which wins over the spec's unless it is 0. */
  readonly time?: number;
  readonly signal?: AbortSignal;
}

/** A balancer that has not followed by then is not waited for by an operator who asked for no wait. */
const FOLLOWING_TIME = 5000;

/** One server's place among those that get requests. It does no I/O and sets no timer. */
export class Rotation {
  attendant?: Attendant;
  /** What has been shown as ready and has not been drained since, and so may have requests. */
  readonly #exposed = new Map<string, DeploymentEndpoint>();
  #exposedWhole?: Serving;
  #shown?: Serving;
  /** What is on its way out, as it was last shown. */
  readonly #leaving = new Set<Serving>();
  #isWithdrawn = false;
  #killed = new AbortController();

  changed(): void {
    this.attendant?.onChange();
  }

  /** What the world is to be told of a server whose processes are as in `plain`. */
  show(plain: Serving | undefined): Serving | undefined {
    const leaving = [...this.#leaving];
    const parts = new Map(plain?.deployments.map((part) => [part.name, part]));
    if (plain && this.#isWithdrawn) leaving.push(plain);
    for (const part of leaving.flatMap(({ deployments }) => deployments))
      parts.set(part.name, { ...part, state: 'draining' });
    const deployments = [...parts.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    const shown: Serving | undefined = leaving[0]
      ? { ...leaving[0], state: 'draining', deployments }
      : plain && { ...plain, deployments };

    for (const part of deployments) {
      if (part.state === 'ready' && listens(part)) this.#exposed.set(part.name, part);
      if (part.state === 'failed') this.#exposed.delete(part.name);
    }
    if (shown?.state === 'ready') this.#exposedWhole = listens(shown) ? shown : undefined;
    if (!shown) this.#forget('all');
    return (this.#shown = shown);
  }

  /**
   * Drains the parts, and has them read as draining until `work` is done. That is given what is left of the
   * operator's time. Where there is nothing to wait for, it begins before this returns.
   */
  async without<Result>(leave: Leave, work: (timeLeft: number) => Promise<Result>): Promise<Result> {
    const { spec, parts, time = 0, signal } = leave;
    const deployments = [...this.#exposed.values()].filter(
      (it) => parts === 'all' || parts.includes(it.name),
    );
    const isExposed = deployments.length > 0 || (parts === 'all' && this.#exposedWhole);
    if (!this.#shown || !isExposed) return work(time);

    const leaving = { ...this.#shown, deployments };
    const { timeout, delay } = spec.drain ?? USUAL_DRAIN;
    this.#leaving.add(leaving);
    this.changed();
    try {
      const clearing = this.#clear({ timeout: time || timeout, delay, idle: true }, signal);
      const left = clearing ? await clearing : time;
      if (!signal?.aborted) this.#forget(parts);
      return await work(Math.min(left, time));
    } finally {
      this.#leaving.delete(leaving);
      this.changed();
    }
  }

  /** Drains the whole server, which then reads as draining until it has stopped. */
  withdraw(spec: ServerSpec, time: number): Promise<number> {
    this.#isWithdrawn = true;
    this.changed();
    return this.without({ spec, parts: 'all', time }, (left) => Promise.resolve(left));
  }

  stopped(): void {
    this.#isWithdrawn = false;
    this.changed();
  }

  /** Waits until the balancers know of a suspension or of its end. Only with a `time` are requests waited for. */
  async announce(spec: ServerSpec, suspended: boolean, time: number, signal: AbortSignal): Promise<void> {
    const { timeout, delay } = spec.drain ?? USUAL_DRAIN;
    const least = suspended ? delay : 0;
    this.changed();
    await this.#clear(
      { timeout: time || Math.min(timeout, least + FOLLOWING_TIME), delay: least, idle: time > 0 },
      signal,
    );
  }

  /** Ends every wait that is under way. */
  cutShort(): void {
    this.#killed.abort();
    this.#killed = new AbortController();
  }

  #clear(terms: Omit<Clearance, 'group' | 'signals'>, signal?: AbortSignal): Promise<number> | undefined {
    const group = this.#shown?.group;
    if (group === undefined || terms.timeout === 0) return undefined;
    if (terms.delay === 0 && !this.attendant?.isRouted(group)) return undefined;
    return this.attendant?.clear({ ...terms, group, signals: [this.#killed.signal, signal ?? []].flat() });
  }

  #forget(parts: Leave['parts']): void {
    for (const name of parts === 'all' ? [...this.#exposed.keys()] : parts) this.#exposed.delete(name);
    if (parts === 'all') this.#exposedWhole = undefined;
  }
}

function listens({ http, https }: Endpoint): boolean {
  return (http ?? https) !== undefined;
}
