import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { type Clock, pause } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { TopologySource } from '../../shared/topology/topology.ts';
import { Agent, AgentRefusal } from './agent.ts';
import { instancesOf, OWNER, type Service } from './services.ts';
import type { ConsulSettings } from './settings.ts';

/** How often the agent's list is read, since one that restarts may have lost it. */
const REVIEW = 10_000;
const FIRST_RETRY = 250;
const FAREWELL_TIME = 2000;

export interface RegistrarOptions {
  readonly settings: ConsulSettings;
  /** The host's view of itself. */
  readonly topology: TopologySource;
  /** The same for each controller of this host, and for no other host. */
  readonly owner: string;
  readonly clock: Clock;
  readonly log: Logger;
}

/** With no service, it removes the entry. */
interface Step {
  readonly id: string;
  readonly service?: Service;
}

/**
 * Keeps a Consul agent's entries for this host equal to what is ready. It sends one request at a time,
 * and chooses each from the newest topology, so nothing queues up behind an agent that is down.
 */
export class Registrar {
  readonly #agent: Agent;
  readonly #closing = new AbortController();
  readonly #unsubscribe: () => void;
  readonly #running: Promise<void>;
  #wake = new AbortController();
  /** This host's entries at the agent. Undefined where they have to be read again. */
  #listed?: Map<string, Service>;
  #complaints: readonly string[] = [];
  #isReachable = true;
  #isLeaving = false;

  constructor(private readonly options: RegistrarOptions) {
    this.#agent = new Agent(options.settings);
    this.#unsubscribe = options.topology.subscribe(() => this.#wake.abort());
    this.#running = this.#run();
  }

  /** Leaves the entries as they are, for servers that go on running. */
  stop(): void {
    this.#unsubscribe();
    this.#closing.abort();
    this.#wake.abort();
  }

  /** Removes the entries that remain. It does not wait for an agent that is known to be down. */
  async leave(): Promise<void> {
    this.#isLeaving = true;
    this.#wake.abort();
    const callOff = this.options.clock.after(FAREWELL_TIME, () => this.stop());
    if (this.#isReachable) await this.#running;
    callOff();
    this.stop();
  }

  async #run(): Promise<void> {
    const { clock } = this.options;
    let reviewAt = clock.now() + REVIEW;
    for (let failures = 0; !this.#closing.signal.aborted;) {
      const isLast = this.#isLeaving;
      this.#wake = new AbortController();
      const faults = await this.#catchUp();
      if (this.#closing.signal.aborted) return;
      this.#report(faults);
      if (isLast) return;
      failures = faults.length > 0 ? failures + 1 : 0;
      const delay = failures > 0 ? FIRST_RETRY * 2 ** (failures - 1) : reviewAt - clock.now();
      await pause(clock, Math.max(0, Math.min(REVIEW, delay)), this.#wake.signal);
      if (failures === 0 && this.#wake.signal.aborted && clock.now() < reviewAt) continue;
      this.#listed = undefined;
      reviewAt = clock.now() + REVIEW;
    }
  }

  /** Gives what went wrong. An entry that the agent refuses does not hold up the others. */
  async #catchUp(): Promise<string[]> {
    const { signal } = this.#closing;
    const refused = new Map<string, string>();
    try {
      const listed = (this.#listed ??= await this.#ownEntries());
      this.#isReachable = true;
      for (let step; (step = this.#steps(listed).find(({ id }) => !refused.has(id)));) {
        const { id, service } = step;
        try {
          await (service ? this.#agent.register(service, signal) : this.#agent.deregister(id, signal));
          if (service) listed.set(id, service);
          else listed.delete(id);
        } catch (error) {
          if (!(error instanceof AgentRefusal)) throw error;
          refused.set(id, `does not ${service ? 'register' : 'deregister'} ${id}. ${error.message}`);
        }
      }
      return [...refused.values()];
    } catch (error) {
      this.#isReachable = false;
      return [`cannot be brought up to date. ${messageOf(error)}`];
    }
  }

  async #ownEntries(): Promise<Map<string, Service>> {
    const all = await this.#agent.services(this.#closing.signal);
    return new Map(all.filter(({ Meta }) => Meta[OWNER] === this.options.owner).map((own) => [own.ID, own]));
  }

  /** Removals come first: a late one costs requests, and a late registration only capacity. */
  #steps(listed: ReadonlyMap<string, Service>): Step[] {
    const { topology, settings, owner } = this.options;
    const instances = this.#isLeaving ? [] : [...instancesOf(topology.current(), settings, owner).values()];
    const ready = instances.filter(({ state }) => state === 'ready').map(({ service }) => service);
    const wanted = new Set(ready.map(({ ID }) => ID));
    return [
      ...[...listed.keys()].filter((id) => !wanted.has(id)).map((id) => ({ id })),
      ...ready
        .filter((service) => !isDeepStrictEqual(listed.get(service.ID), service))
        .map((service) => ({ id: service.ID, service })),
    ];
  }

  /** The same complaint every few seconds would bury the log. */
  #report(faults: readonly string[]): void {
    const { log, settings } = this.options;
    const agent = `The Consul agent at ${settings.agent}`;
    for (const fault of faults) if (!this.#complaints.includes(fault)) log.warn(`${agent} ${fault}`);
    if (faults.length === 0 && this.#complaints.length > 0) log.info(`${agent} is up to date again.`);
    this.#complaints = faults;
  }
}
