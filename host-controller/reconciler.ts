import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { type Clock, pause } from '../shared/clock.ts';
import { messageOf } from '../shared/errors.ts';
import type { ServerReport } from '../shared/link/commands.ts';
import { OperationError } from '../shared/model/operation.ts';
import { startsAutomatically } from '../shared/spec/auto-start.ts';
import { statedRuntime } from '../shared/spec/runtime-choice.ts';
import { dueOf } from './due.ts';
import type { Fleet } from './fleet.ts';
import type { Committed } from './host-model.ts';
import type { HostState } from './host-state.ts';
import { Interrupted, type Server } from './servers/runtime.ts';

const FIRST_REST = 2000;
const LONGEST_REST = 60_000;
/** As long as one health check may take. */
const FIRST_CHECK = 5000;

export interface ReconcilerOptions {
  readonly committed: Committed;
  readonly fleet: Fleet;
  readonly state: HostState;
  readonly onReport: (servers: readonly ServerReport[]) => void;
  readonly clock: Clock;
  readonly log: Logger;
}

/**
 * Brings servers in line with the committed model where no rollout has: after the host was away, after
 * a rollout was cut short, or where a server started while one ran. It takes no healthy server down of
 * its own accord. It reports such a server as waiting, and the master gives it a turn.
 */
export class Reconciler {
  readonly #moves = new Map<string, Promise<void>>();
  /** Servers that could not even be tried, as when content is missing or the disk is full. */
  readonly #resting = new Set<string>();
  /** The servers whose moves may take them down. */
  readonly #turns = new Set<string>();
  #rest = FIRST_REST;
  #callOffRest?: () => void;
  #reported: readonly ServerReport[] = [];
  #retired = false;

  constructor(private readonly options: ReconcilerOptions) {}

  /** Leaves the servers to the next controller. */
  retire(): void {
    this.#retired = true;
    this.#callOffRest?.();
  }

  reconcile(): void {
    const { fleet, committed } = this.options;
    if (committed.revision === 0 || this.#retired) return;
    for (const name of fleet.names) {
      if (!committed.model.servers.has(name)) void fleet.halt(name);
      else if (fleet.faults.has(name) && !this.#resting.has(name))
        fleet.start(name, false).catch(() => undefined);
      else if (this.#wants(name) === 'now') this.#begin(name, false);
    }
    this.#noteRuntimes();
    const servers = this.report();
    if (!isDeepStrictEqual(servers, this.#reported)) this.options.onReport(servers);
    this.#reported = servers;
  }

  /** Something has changed that may let a resting server go on. */
  retryNow(): void {
    this.#rest = FIRST_REST;
    this.#resting.clear();
    this.reconcile();
  }

  /** A master that has lost this host gives its turns to others. */
  giveUpTurns(): void {
    this.#turns.clear();
  }

  /** The master may have missed a report, so the next one is sent whatever it says. */
  reportAfresh(): void {
    this.#reported = [];
  }

  /** A server's start has failed before it had a process. A spec that cannot be made waits for a change. */
  retryLater(name: string): void {
    if (this.#retired) return;
    this.#resting.add(name);
    if (this.options.committed.model.trySpec(name) instanceof OperationError) return;
    this.#callOffRest ??= this.options.clock.after(this.#rest, () => {
      this.#callOffRest = undefined;
      this.#rest = Math.min(2 * this.#rest, LONGEST_REST);
      this.#resting.clear();
      this.reconcile();
    });
  }

  report(): ServerReport[] {
    const { fleet, committed } = this.options;
    return [...committed.model.servers].map(([name, { attributes }]) => {
      const running = fleet.isRunning(name) ? fleet.server(name).status().spec : undefined;
      const group = running?.group ?? (typeof attributes.group === 'string' ? attributes.group : '');
      // Only the domain can tell what becomes of an adopted trial, whose server may be down meanwhile.
      const isUndecided = running && committed.revision === 0 && fleet.server(name).trial();
      if (isUndecided || this.#isMoving(name)) return { name, group, progress: 'moving' };
      return { name, group, progress: this.#wants(name) === 'a-turn' ? 'waiting' : 'settled' };
    });
  }

  /**
   * Resolves when whatever moves the server now has ended. It waits for no later holder of the server's
   * lock, or restarts at the host's own port could keep the master's changes out for ever.
   */
  async settle(name: string, turn: boolean): Promise<void> {
    if (turn && this.#wants(name)) this.#begin(name, true);
    this.reconcile();
    if (this.#isMoving(name)) (await this.options.fleet.locks.acquire([name])).release();
    this.reconcile();
    while (this.#moves.has(name)) await this.#moves.get(name);
  }

  /** Starts the servers that have `auto-start`, unless they run or an operator has stopped them. */
  startServers(): void {
    const { fleet, committed, state, log } = this.options;
    if (this.#retired) return;
    const { servers, host, machine } = committed.model;
    for (const name of servers.keys()) {
      const start = async (): Promise<void> => {
        if (fleet.isRunning(name) || state.isStopped(name) || !startsAutomatically(host, name, machine))
          return;
        await fleet.start(name, false);
      };
      start().catch((error: unknown) => log.error({ server: name }, messageOf(error)));
    }
  }

  /** A profile that states its type leaves the host no choice to remember. A server with no process settles none. */
  #noteRuntimes(): void {
    const { fleet, committed, state } = this.options;
    for (const name of fleet.names) {
      const { state: serverState, spec } = fleet.server(name).status();
      const wanted = spec && serverState === 'started' ? committed.model.trySpec(name) : undefined;
      if (!spec || wanted instanceof OperationError || wanted?.runtime !== spec.runtime) continue;
      const { profile, runtime, deployments } = spec;
      if (statedRuntime(committed.model.domain, profile)) state.noteRuntime(profile, undefined);
      else if (runtime === 'wildfly' || deployments.some(({ enabled }) => enabled))
        state.noteRuntime(profile, runtime);
    }
  }

  /** A change that holds a server may have it down, and a master that has restarted knows nothing of that. */
  #isMoving(name: string): boolean {
    return this.#moves.has(name) || this.options.fleet.locks.isHeld(name);
  }

  #wants(name: string): 'now' | 'a-turn' | undefined {
    const { fleet, committed, state } = this.options;
    if (committed.revision === 0 || this.#retired || !fleet.isRunning(name)) return undefined;
    // Whoever holds a server reconciles again when they let go.
    if (this.#isMoving(name) || this.#resting.has(name)) return undefined;
    const due = dueOf(name, fleet.server(name), committed.model, state);
    return due && (due.needsTurn ? 'a-turn' : 'now');
  }

  #begin(name: string, hasTurn: boolean): void {
    const { log } = this.options;
    if (hasTurn) this.#turns.add(name);
    const move = this.#move(name)
      .catch((error: unknown) => {
        if (error instanceof Interrupted) return;
        log.warn({ server: name }, `Server ${name} stays on its last good spec. ${messageOf(error)}`);
        this.retryLater(name);
      })
      .finally(() => {
        this.#moves.delete(name);
        this.#turns.delete(name);
        this.reconcile();
      });
    this.#moves.set(name, move);
  }

  async #move(name: string): Promise<void> {
    const { fleet, committed, state, log } = this.options;
    const server = fleet.server(name);
    const lease = await fleet.locks.acquire([name]);
    try {
      await this.#untilKnown(server);
      const first = dueOf(name, server, committed.model, state);
      if (first?.type === 'move') await fleet.provide(first.spec, true);
      const due = dueOf(name, server, committed.model, state);
      if (!due || this.#retired || due.spec !== first?.spec) return;
      if (due.needsTurn && !this.#turns.has(name)) return;

      if (due.type === 'keep') return await server.keep();
      if (due.needsTurn) {
        const goal =
          due.type === 'move' ? 'catches up with the domain' : 'goes back from a change that was undone';
        log.info({ server: name }, `Server ${name} ${goal}.`);
      }
      await (due.type === 'move' ? fleet.move(name, due.spec, { replace: [] }) : server.revert());
    } finally {
      lease.release();
    }
  }

  /** An adopted server may be serving, though the crash came before its record could say so. */
  async #untilKnown(server: Server): Promise<void> {
    const known = new AbortController();
    const arrival = server.trial()?.arrival?.then(() => known.abort());
    if (arrival) await pause(this.options.clock, FIRST_CHECK, known.signal);
  }
}
