import { isDeepStrictEqual } from 'node:util';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import { OperationError } from '../shared/model/operation.ts';
import { startsAutomatically } from '../shared/spec/auto-start.ts';
import { isDeployment, sameDeployments } from './changes/effects.ts';
import type { Fleet } from './fleet.ts';
import type { Committed } from './host-model.ts';
import { Interrupted } from './servers/runtime.ts';

/**
 * Brings servers in line with the committed model where no rollout has: after the host was away, or
 * where a server started while a rollout ran. It takes one server at a time.
 */
export class Reconciler {
  readonly #turns = new PQueue({ concurrency: 1 });
  readonly #queued = new Set<string>();
  #retired = false;

  constructor(
    private readonly committed: Committed,
    private readonly fleet: Fleet,
    private readonly log: Logger,
  ) {}

  /** Leaves the servers to the next controller. */
  retire(): void {
    this.#retired = true;
  }

  reconcile(): void {
    const { fleet, committed } = this;
    if (committed.revision === 0 || this.#retired) return;
    for (const name of fleet.names) {
      if (!committed.model.servers.has(name)) void fleet.stop(name, false);
      else if (fleet.faults.has(name)) fleet.start(name, false).catch(() => undefined);
      // Whoever holds a server reconciles again when they let go.
      else if (!fleet.locks.isHeld(name)) this.#settle(name);
    }
  }

  /** Starts the servers that have `auto-start`, and are not running. */
  startServers(): void {
    if (this.#retired) return;
    const { servers, host, machine } = this.committed.model;
    for (const name of servers.keys()) {
      const start = async (): Promise<void> => {
        if (this.fleet.isRunning(name) || !startsAutomatically(host, name, machine)) return;
        await this.fleet.start(name, false);
      };
      start().catch((error: unknown) => this.log.error({ server: name }, messageOf(error)));
    }
  }

  #settle(name: string): void {
    const server = this.fleet.server(name);
    // A server adopted in the middle of a change is still on trial, though the change may have committed.
    if (isDeepStrictEqual(server.status().spec, this.committed.model.trySpec(name))) void server.keep();
    else if (this.#isBehind(name)) this.#enqueue(name);
  }

  #enqueue(name: string): void {
    if (this.#queued.has(name)) return;
    this.#queued.add(name);
    void this.#turns.add(async () => {
      const { model } = this.committed;
      await this.fleet
        .moveToCommitted(name, [], () => !this.#retired && this.#isBehind(name))
        .catch((error: unknown) => {
          if (error instanceof Interrupted) return;
          this.log.warn({ server: name }, `Server ${name} stays on its last good spec. ${messageOf(error)}`);
        });
      this.#queued.delete(name);
      if (model !== this.committed.model) this.reconcile();
    });
  }

  /** A setting that needs a restart is left to the operator, unless the server is down anyway. */
  #isBehind(name: string): boolean {
    const server = this.fleet.server(name);
    const { state, spec: running } = server.status();
    const spec = this.committed.model.trySpec(name);
    if (!running || state === 'stopping' || spec instanceof OperationError) return false;
    if (isDeepStrictEqual(running, spec)) return false;

    const declined = this.fleet.declined.get(name);
    if (isDeployment(running, spec)) return !declined || !sameDeployments(declined, spec);
    if (state === 'failed') return !isDeepStrictEqual(declined, spec);
    return state === 'started' && server.canTake(spec);
  }
}
