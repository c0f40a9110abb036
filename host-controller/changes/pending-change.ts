import { HostRefusal, type Proposal, type Reply, type UpdateOutcome } from '../../shared/link/commands.ts';
import { type Lease, lockFor } from '../../shared/locks.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { StagedConfiguration } from '../../shared/storage/configuration-file.ts';
import type { Fleet } from '../fleet.ts';
import type { Committed } from '../host-model.ts';
import type { HostState, Pledge } from '../host-state.ts';
import { Interrupted, type Server } from '../servers/runtime.ts';
import { assess, type Assessment, unrestartable } from './assess.ts';
import { budgetOf, type ServerEffect } from './effects.ts';
import { HOST_FILE, type HostFile } from './host-file.ts';

export interface ChangeSurroundings {
  readonly committed: Committed;
  readonly holder: Omit<Pledge, 'changes'>;
  readonly hostFile: HostFile;
  readonly state: HostState;
  readonly fleet: Fleet;
  readonly scope: Scope;
  /** Throws where it is no use waiting for these locks. */
  readonly onLocking: (keys: readonly string[]) => unknown;
  readonly onLateFailure: (server: string, reason: string) => void;
}

/** A transaction as one host holds it, from `prepare` to the verdict. It holds its servers for that long. */
export class PendingChange {
  isResting = false;
  readonly #calledOff = new AbortController();
  /** The running servers that the change affects. */
  readonly #targets = new Map<string, ServerEffect>();
  /** Servers that have failed on the change. */
  readonly #failed = new Set<string>();
  readonly #onTrial = new Set<string>();
  /** An update may be sent again over a new link, and come after the rollback that was to end it. */
  readonly #reverted = new Set<string>();
  /** Servers that were given the change, and have not failed on it or been rolled back. */
  readonly #accepted = new Set<string>();
  readonly #lateFailures = new Map<string, string>();
  /** The host has been there all along, so a server that never had its turn was left out on purpose. */
  #watched = true;
  #assessment?: Assessment;
  #lease?: Lease;
  #staging?: Promise<StagedConfiguration>;
  #staged?: StagedConfiguration;

  constructor(
    private readonly proposal: Proposal,
    private readonly around: ChangeSurroundings,
  ) {}

  async prepare(): Promise<Reply> {
    const { committed, hostFile, fleet, scope, onLocking } = this.around;
    const { signal } = this.#calledOff;
    let last: Assessment | undefined;
    const plan = async (): Promise<{ assessment: Assessment; running: string[] }> => {
      if (last?.base !== committed.model) {
        last = await assess(committed.model, this.proposal, scope, (server) => fleet.isRunning(server));
      }
      return {
        assessment: last,
        running: [...last.effects.keys()].filter((server) => fleet.isRunning(server)),
      };
    };
    const fileKey = this.proposal.steps.length > 0 ? [HOST_FILE] : [];
    const keysOf = ({ running }: { running: string[] }): string[] => {
      onLocking([...running, ...fileKey]);
      return [...running, ...fileKey];
    };
    const { planned, lease } = await lockFor(fleet.locks, plan, keysOf, signal);
    if (signal.aborted) lease.release();
    signal.throwIfAborted();
    this.#lease = lease;

    const { assessment, running } = planned;
    this.#assessment = assessment;
    if (this.#changesHost) await hostFile.check(assessment.model.host);
    for (const [server, effect] of assessment.effects) {
      if (effect.disruptive) await fleet.provide(effect.spec, running.includes(server));
      if (running.includes(server)) this.#targets.set(server, effect);
    }
    const servers = [...this.#targets].map(([name, { spec, drainTime = 0 }]) => {
      const { state, spec: current = spec } = fleet.server(name).status();
      return {
        name,
        group: spec.group,
        down: state !== 'started',
        budget: budgetOf(spec) + budgetOf(current) + drainTime,
      };
    });
    const warnings = unrestartable(assessment, fleet.faults);
    return { answers: assessment.answers, servers, detached: assessment.detached, warnings };
  }

  get needsReload(): boolean {
    return this.#assessment?.needsReload ?? false;
  }

  holds(key: string): boolean {
    return this.#lease?.covers([key]) ?? false;
  }

  setResting(resting: boolean): void {
    this.isResting = resting;
  }

  masterLost(): void {
    this.#watched = false;
  }

  /** Repeats what may have been lost with the link. */
  masterReturned(): void {
    for (const [server, reason] of this.#lateFailures) this.around.onLateFailure(server, reason);
  }

  async update(name: string): Promise<UpdateOutcome> {
    const effect = this.#targets.get(name);
    if (!effect) throw new HostRefusal(`Server ${name} has no part in this change.`);
    if (this.#reverted.has(name))
      throw new HostRefusal(`The change to ${name} was rolled back before it began.`);
    const outcome = await this.#apply(this.around.fleet.server(name), name, effect).catch(
      (error: unknown) => {
        if (error instanceof Interrupted) return 'skipped' as const;
        if (!this.#reverted.has(name)) this.#failed.add(name);
        throw error;
      },
    );
    this.#accepted.add(name);
    return outcome;
  }

  async revert(name: string): Promise<void> {
    this.#accepted.delete(name);
    this.#reverted.add(name);
    if (!this.#onTrial.has(name)) return;
    try {
      await this.around.fleet.server(name).revert();
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    } finally {
      this.#onTrial.delete(name);
    }
  }

  async stage(): Promise<void> {
    const { hostFile, holder } = this.around;
    if (!this.#assessment || !this.#changesHost) return;
    // A late failure reopens a rollout, and the file may have been edited by hand since it was staged.
    if (this.#staged) return hostFile.check(this.#assessment.model.host);
    this.#staged = await (this.#staging ??= hostFile.stage(this.#assessment.model.host, holder));
  }

  /** The domain's part of the change is committed already. */
  async commit(): Promise<void> {
    const { committed, hostFile, holder, fleet, state } = this.around;
    // The master went on without this host, whose `prepare` still waits for locks that nobody would free.
    if (!this.#lease) this.#calledOff.abort(new HostRefusal('The change was saved without this host.'));
    for (const [name, { spec, disruptive }] of this.#targets) {
      if (!disruptive) continue;
      if (this.#accepted.has(name)) state.decline(name, undefined);
      else if (this.#failed.has(name) || this.#watched) state.decline(name, spec);
    }
    try {
      if (this.#assessment && this.#changesHost) {
        committed.needsReload ||= this.#assessment.needsReload;
        await hostFile.commit(holder.transaction, this.#assessment.model.host, this.#staged);
      }
    } finally {
      const proven = [...this.#onTrial].filter((name) => this.#accepted.has(name));
      await Promise.all([state.saved(), ...proven.map((name) => fleet.server(name).keep())]);
      this.#lease?.release();
    }
  }

  /**
   * The master has rolled back whatever it could reach. A server that is still being updated turns back at
   * once. One that has taken the change is healthy, so it stays on trial until the master gives it a turn.
   */
  async abort(): Promise<void> {
    const { hostFile, holder } = this.around;
    this.#calledOff.abort(new HostRefusal('The change was called off.'));
    // The reconciler joins their way back, and reports what goes wrong on it.
    for (const name of this.#onTrial) if (!this.#accepted.has(name)) this.revert(name).catch(() => undefined);
    try {
      await hostFile.discard(holder.transaction, await this.#staging?.catch(() => undefined));
    } finally {
      this.#lease?.release();
    }
  }

  get #changesHost(): boolean {
    return this.#assessment?.model.host !== this.#assessment?.base.host;
  }

  async #apply(
    server: Server,
    name: string,
    { spec, disruptive, ...change }: ServerEffect,
  ): Promise<UpdateOutcome> {
    const { state } = server.status();
    if (state === 'stopped' || state === 'stopping') return 'skipped';
    const adapts = server.adapts(spec);
    if (!disruptive && !adapts && !server.canTake(spec)) return 'restart-required';
    // A server that is down must not fail a change that is no fault of it. It takes it after the verdict.
    if (!disruptive && !adapts && state !== 'started') return 'updated';

    this.#onTrial.add(name);
    const onLateFailure = (reason: string): void => {
      this.#accepted.delete(name);
      this.#failed.add(name);
      this.#lateFailures.set(name, reason);
      this.around.onLateFailure(name, reason);
    };
    const attempt = server.attempt(spec, { ...change, onLateFailure });
    await (change.replace === 'all' ? this.around.fleet.restarts.track(name, attempt) : attempt);
    return adapts && !disruptive && !server.canTake(spec) ? 'restart-required' : 'updated';
  }
}
