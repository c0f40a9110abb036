import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import { Locks } from '../shared/locks.ts';
import { OperationError } from '../shared/model/operation.ts';
import type { ServerAccess } from '../shared/model/server-access.ts';
import { serverFolders } from '../shared/spec/compute.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import type { LogChunk, LogRequest, ServerStatus, StartMode } from '../shared/spec/server-status.ts';
import type { ContentSupply } from './content-supply.ts';
import type { Committed } from './host-model.ts';
import { Restarts } from './restarts.ts';
import { Interrupted, type Runtime, type Server } from './servers/runtime.ts';

export interface FleetOptions {
  readonly committed: Committed;
  readonly runtime: Runtime;
  readonly supply: ContentSupply;
  readonly adminOnly: boolean;
  /** A server has begun to run, perhaps on a spec that has been overtaken meanwhile. */
  readonly onStarted: () => void;
  readonly log: Logger;
}

interface Launch {
  /** True until the runtime has the server. */
  fetching: boolean;
  mode: StartMode | undefined;
  done?: Promise<void>;
}

/** This host's servers, as operators start and stop them. */
export class Fleet implements ServerAccess {
  /** By server. Whoever changes a running server holds its lock. Starting and stopping take none. */
  readonly locks = new Locks();
  /** Servers that should run but never got as far as a process, with the reason. */
  readonly faults = new Map<string, string>();
  /** For a server that a committed change did not take on, that change's spec. It is not tried again unasked. */
  readonly declined = new Map<string, ServerSpec>();
  readonly restarts = new Restarts();
  readonly #launches = new Map<string, Launch>();
  readonly #used = new Set<string>();
  #closed = false;

  constructor(private readonly options: FleetOptions) {}

  /** Every server that has run, even one that the model has since lost. */
  get names(): string[] {
    return [...this.#used];
  }

  server(name: string): Server {
    return this.options.runtime.server(name);
  }

  async adopt(): Promise<void> {
    for (const name of await this.options.runtime.adopt()) this.#used.add(name);
  }

  isRunning(name: string): boolean {
    if (!this.#used.has(name)) return false;
    const { state } = this.server(name).status();
    return state !== 'stopped' && state !== 'stopping';
  }

  status(name: string): ServerStatus & { readonly restartRequired: boolean } {
    const idle = { deployments: [], restartRequired: false };
    if (this.#launches.get(name)?.fetching) return { ...idle, state: 'starting' };
    if (this.faults.has(name)) return { ...idle, state: 'failed', failure: this.faults.get(name) };
    if (!this.#used.has(name)) return { ...idle, state: 'stopped' };

    const status = this.server(name).status();
    if (status.state === 'started' && this.restarts.of(name)) {
      return { ...status, state: 'starting', restartRequired: false };
    }
    const { model, revision } = this.options.committed;
    if (status.state !== 'started' || revision === 0 || this.locks.isHeld(name)) {
      return { ...status, restartRequired: false };
    }
    const spec = model.trySpec(name);
    return { ...status, restartRequired: spec instanceof OperationError || !this.server(name).canTake(spec) };
  }

  committedSpec(name: string): ServerSpec {
    const { model, revision } = this.options.committed;
    if (revision === 0)
      throw new OperationError(`Host ${model.name} has not yet had the domain from its master.`);
    return model.spec(name);
  }

  /** Makes sure that `spec` could run here. Where the server is stopped, content that is missing can wait. */
  async provide(spec: ServerSpec, running: boolean): Promise<void> {
    try {
      await this.options.supply.provide(spec);
    } catch (error) {
      if (running) throw error;
      return this.options.log.warn(messageOf(error));
    }
    await this.options.runtime.check(spec);
  }

  async start(name: string, blocking: boolean, mode?: StartMode): Promise<void> {
    if (this.options.adminOnly) throw new OperationError('A host started with --admin-only runs no servers.');
    if (this.#closed) throw new OperationError('The host controller is shutting down.');
    const { state } = this.status(name);
    if (state === 'started') return;
    const done =
      this.#launches.get(name)?.done ??
      (state === 'starting' ? this.restarts.of(name) : this.#launch(name, mode));
    await this.#outcome(name, done, blocking);
  }

  async restart(name: string, blocking: boolean, mode?: StartMode): Promise<void> {
    if (!this.isRunning(name)) return this.start(name, blocking, mode);
    this.committedSpec(name);
    const moved = this.moveToCommitted(name, 'all', () => true, mode);
    await this.#outcome(name, this.restarts.track(name, moved).finally(this.options.onStarted), blocking);
  }

  /** Takes a running server to its committed spec, or back to its last good one if that fails. */
  async moveToCommitted(
    name: string,
    replace: 'all' | readonly string[],
    wanted = (): boolean => true,
    mode?: StartMode,
  ): Promise<void> {
    const lease = await this.locks.acquire([name]);
    try {
      if (!this.isRunning(name) || !wanted()) return;
      const spec = this.committedSpec(name);
      await this.provide(spec, true);
      this.declined.set(name, spec);
      const server = this.server(name);
      await server
        .attempt(spec, { replace, mode, onLateFailure: () => undefined })
        .catch(async (error: unknown) => {
          await server.revert().catch(() => undefined);
          throw error;
        });
      await server.keep();
      this.declined.delete(name);
    } finally {
      lease.release();
    }
  }

  async stop(name: string, blocking: boolean): Promise<void> {
    this.#forget(name);
    if (this.#used.has(name)) await this.#outcome(name, this.server(name).stop(), blocking);
  }

  async kill(name: string): Promise<void> {
    this.#forget(name);
    if (this.#used.has(name)) await this.server(name).kill();
  }

  async setSuspended(name: string, suspended: boolean): Promise<void> {
    const launch = this.#launches.get(name);
    if (launch?.fetching) launch.mode = suspended ? 'suspend' : 'normal';
    else if (this.#used.has(name)) await this.server(name).setSuspended(suspended);
  }

  readLog(name: string, request: LogRequest): Promise<LogChunk> {
    const { domain, host, machine } = this.options.committed.model;
    return this.server(name).readLog(serverFolders(host, name, machine, domain).log, request);
  }

  /** Stops every server, and lets none start again. */
  async close(how: 'stop' | 'kill'): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(
      this.names.map((name) => (how === 'stop' ? this.stop(name, true) : this.kill(name))),
    );
  }

  #launch(name: string, mode: StartMode | undefined): Promise<void> {
    this.#forget(name);
    this.#used.add(name);
    const launch: Launch = { fetching: true, mode };
    const isWanted = (): boolean => this.#launches.get(name) === launch;
    const run = async (): Promise<void> => {
      const server = this.server(name);
      let spec: ServerSpec;
      try {
        spec = this.committedSpec(name);
        await this.provide(spec, true);
      } catch (error) {
        if (isWanted() && !this.isRunning(name)) this.faults.set(name, messageOf(error));
        throw error;
      }
      if (!isWanted()) throw new Interrupted();
      launch.fetching = false;
      await server.start(spec, launch.mode);
    };
    this.#launches.set(name, launch);
    launch.done = run().finally(() => {
      if (isWanted()) this.#launches.delete(name);
      if (!launch.fetching) this.options.onStarted();
    });
    return launch.done;
  }

  #forget(name: string): void {
    this.#launches.delete(name);
    this.faults.delete(name);
    this.declined.delete(name);
  }

  async #outcome(name: string, done: Promise<void> | undefined, blocking: boolean): Promise<void> {
    const worded = done?.catch((error: unknown) => {
      const stopped = `${this.options.committed.model.name}/${name} was stopped before it was ready.`;
      throw new OperationError(error instanceof Interrupted ? stopped : messageOf(error));
    });
    if (blocking) return worded;
    worded?.catch((error: unknown) => this.options.log.warn({ server: name }, messageOf(error)));
  }
}
