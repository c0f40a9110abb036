import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import { Locks } from '../shared/locks.ts';
import { OperationError } from '../shared/model/operation.ts';
import type { ServerAccess } from '../shared/model/server-access.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import type { StartMode } from '../shared/spec/server-status.ts';
import type { ContentSupply } from './content-supply.ts';
import { FleetView, type FleetViewOptions } from './fleet-view.ts';
import type { HostState } from './host-state.ts';
import { Launches, type LaunchesOptions } from './launches.ts';
import { Interrupted, type Trial } from './servers/runtime.ts';

export interface FleetOptions extends FleetViewOptions, Omit<LaunchesOptions, 'provided'> {
  readonly supply: ContentSupply;
  readonly adminOnly: boolean;
  readonly state: HostState;
  /** Throws where it is no use waiting for that server's lock. */
  readonly onLocking: (name: string) => void;
  readonly log: Logger;
}

/** This host's servers, as operators start and stop them. */
export class Fleet extends FleetView implements ServerAccess {
  /** By server. Whoever changes a running server holds its lock. Starting and stopping take none. */
  readonly locks = new Locks();
  protected readonly launches: Launches;
  #closed = false;

  constructor(protected override readonly options: FleetOptions) {
    super(options);
    const provided = async (name: string): Promise<ServerSpec> => {
      const spec = this.committedSpec(name);
      await this.provide(spec, true);
      return spec;
    };
    this.launches = new Launches({ ...options, provided });
  }

  async adopt(): Promise<void> {
    for (const name of await this.options.runtime.adopt()) {
      this.#use(name);
      this.options.state.setStopped(name, false);
    }
  }

  /** Names the servers for the next controller to take over, and calls off starts that have no process yet. */
  release(): string[] {
    this.options.traffic.close();
    for (const name of this.names) this.launches.callOff(name);
    return this.names.filter((name) => this.server(name).status().state !== 'stopped');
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
      this.launches.of(name)?.done ??
      (state === 'starting' ? this.restarts.of(name) : this.#launch(name, mode));
    await this.#outcome(name, done, blocking);
  }

  async restart(name: string, blocking: boolean, mode?: StartMode, drainTime?: number): Promise<void> {
    if (!this.isRunning(name)) return this.start(name, blocking, mode);
    this.committedSpec(name);
    this.options.onLocking(name);
    const restarted = this.restarts.track(name, this.#restart(name, mode, drainTime));
    await this.#outcome(name, restarted.finally(this.options.onStarted), blocking);
  }

  /** For whoever holds the server's lock. Takes it to `spec`, or back to its last good one if that fails. */
  async move(name: string, spec: ServerSpec, trial: Omit<Trial, 'onLateFailure'>): Promise<void> {
    const server = this.server(name);
    try {
      await server.attempt(spec, { ...trial, onLateFailure: () => undefined });
      await server.keep();
      this.options.state.decline(name, undefined);
    } catch (error) {
      // A spec that never got as far as a process does no harm when it is tried again.
      if (server.trial()?.isOpen === false) this.options.state.decline(name, spec);
      await server.revert().catch(() => undefined);
      throw error;
    }
  }

  async stop(name: string, blocking: boolean, drainTime?: number): Promise<void> {
    this.options.state.setStopped(name, true);
    await Promise.all([
      this.#outcome(name, this.halt(name, 'stop', drainTime), blocking),
      this.options.state.saved(),
    ]);
  }

  async kill(name: string): Promise<void> {
    this.options.state.setStopped(name, true);
    await Promise.all([this.halt(name, 'kill'), this.options.state.saved()]);
  }

  /** Stops a server on the controller's own account. Its next controller may start it again. */
  async halt(name: string, how: 'stop' | 'kill' = 'stop', drainTime?: number): Promise<void> {
    this.launches.callOff(name);
    this.options.traffic.changed();
    this.options.state.decline(name, undefined);
    if (this.used.has(name)) await this.server(name)[how](drainTime);
  }

  async setSuspended(name: string, suspended: boolean, drainTime?: number): Promise<void> {
    const launch = this.launches.of(name);
    if (launch?.fetching) launch.mode = suspended ? 'suspend' : 'normal';
    else if (this.used.has(name)) await this.server(name).setSuspended(suspended, drainTime);
  }

  /** Drains every server for `close`, while the master can still be asked. Gives what is left of `drainTime`. */
  async withdraw(drainTime = 0): Promise<number> {
    this.#closed = true;
    for (const name of this.names) this.launches.callOff(name);
    const left = await Promise.all(this.names.map((name) => this.server(name).withdraw(drainTime)));
    return Math.min(drainTime, ...left);
  }

  /** Stops every server, and lets none start again. */
  async close(how: 'stop' | 'kill', drainTime?: number): Promise<void> {
    this.#closed = true;
    this.options.state.forgetStops();
    await Promise.allSettled(this.names.map((name) => this.halt(name, how, drainTime)));
    await this.options.state.saved();
  }

  #use(name: string): void {
    const { traffic } = this.options;
    this.used.add(name);
    this.server(name).rotation.attendant = traffic.attendantOf(name);
    traffic.changed();
  }

  #launch(name: string, mode: StartMode | undefined): Promise<void> {
    this.options.state.setStopped(name, false);
    this.options.state.decline(name, undefined);
    this.#use(name);
    return this.launches.begin(name, this.server(name), mode).finally(() => this.options.traffic.changed());
  }

  async #restart(name: string, mode: StartMode | undefined, drainTime?: number): Promise<void> {
    const lease = await this.locks.acquire([name]);
    try {
      if (!this.isRunning(name)) return;
      const spec = this.committedSpec(name);
      await this.provide(spec, true);
      await this.move(name, spec, { replace: 'all', mode, drainTime });
    } finally {
      lease.release();
    }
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
