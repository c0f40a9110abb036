import { messageOf } from '../shared/errors.ts';
import { OperationError } from '../shared/model/operation.ts';
import { serverFolders } from '../shared/spec/compute.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import type { LogChunk, LogRequest, ServerStatus } from '../shared/spec/server-status.ts';
import type { ValueObject } from '../shared/values/value.ts';
import type { Committed } from './host-model.ts';
import type { Launches } from './launches.ts';
import { Restarts } from './restarts.ts';
import type { Runtime, Server } from './servers/runtime.ts';
import type { HostTraffic } from './traffic/host-traffic.ts';

export interface FleetViewOptions {
  readonly committed: Committed;
  readonly runtime: Runtime;
  readonly traffic: HostTraffic;
}

/** How this host's servers stand. It starts and stops none. */
export abstract class FleetView {
  readonly restarts = new Restarts();
  protected readonly used = new Set<string>();
  protected abstract readonly launches: Launches;

  constructor(protected readonly options: FleetViewOptions) {}

  get faults(): ReadonlyMap<string, string> {
    return this.launches.faults;
  }

  /** What the servers run, and may go back to. */
  get specs(): ServerSpec[] {
    return this.names.flatMap((name) => {
      const server = this.server(name);
      return [server.status().spec ?? [], server.trial()?.lastGood ?? []].flat();
    });
  }

  /** Every server that has run, even one that the model has since lost. */
  get names(): string[] {
    return [...this.used];
  }

  server(name: string): Server {
    return this.options.runtime.server(name);
  }

  isRunning(name: string): boolean {
    if (!this.used.has(name)) return false;
    const { state } = this.server(name).status();
    return state !== 'stopped' && state !== 'stopping';
  }

  status(name: string): ServerStatus & { readonly restartRequired: boolean } {
    const idle = { deployments: [], restartRequired: false };
    if (this.launches.of(name)?.fetching) return { ...idle, state: 'starting' };
    if (this.faults.has(name)) return { ...idle, state: 'failed', failure: this.faults.get(name) };
    if (!this.used.has(name)) return { ...idle, state: 'stopped' };

    const status = this.server(name).status();
    if (status.state === 'started' && this.restarts.of(name)) {
      return { ...status, state: 'starting', restartRequired: false };
    }
    const { model, revision } = this.options.committed;
    if (status.state !== 'started' || revision === 0 || this.server(name).trial()) {
      return { ...status, restartRequired: false };
    }
    const spec = model.trySpec(name);
    return { ...status, restartRequired: spec instanceof OperationError || !this.server(name).canTake(spec) };
  }

  isDrained(name: string): boolean {
    const { committed, traffic } = this.options;
    const spec = this.status(name).spec ?? committed.model.trySpec(name);
    return !(spec instanceof OperationError) && (traffic.isRouted(spec.group) || Boolean(spec.drain?.delay));
  }

  committedSpec(name: string): ServerSpec {
    const { model, revision } = this.options.committed;
    if (revision === 0)
      throw new OperationError(`Host ${model.name} has not yet had the domain from its master.`);
    return model.spec(name);
  }

  async ask(name: string, operation: ValueObject, timeout?: number): Promise<ValueObject> {
    return this.server(name)
      .ask(operation, timeout)
      .catch((error: unknown) => {
        throw new OperationError(
          `${this.options.committed.model.name}/${name} cannot be asked: ${messageOf(error)}.`,
        );
      });
  }

  readLog(name: string, request: LogRequest): Promise<LogChunk> {
    const { domain, host, machine } = this.options.committed.model;
    return this.server(name).readLog(serverFolders(host, name, machine, domain).log, request);
  }
}
