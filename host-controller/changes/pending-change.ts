import { HostRefusal, type Proposal, type Reply, type UpdateOutcome } from '../../shared/link/commands.ts';
import { type Lease, lockFor } from '../../shared/locks.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { StagedConfiguration } from '../../shared/storage/configuration-file.ts';
import type { Fleet } from '../fleet.ts';
import type { Committed } from '../host-model.ts';
import type { HostState, Pledge } from '../host-state.ts';
import { assess, type Assessment, unrestartable } from './assess.ts';
import { HOST_FILE, type HostFile } from './host-file.ts';
import { Trials } from './trials.ts';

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
  readonly #trials: Trials;
  /** The host has been there all along, so a server that never had its turn was left out on purpose. */
  #watched = true;
  #preparing?: Promise<Assessment>;
  #assessment?: Assessment;
  #lease?: Lease;
  #staging?: Promise<StagedConfiguration>;
  #staged?: StagedConfiguration;

  constructor(
    private readonly proposal: Proposal,
    private readonly around: ChangeSurroundings,
  ) {
    this.#trials = new Trials(around.fleet, around.onLateFailure);
  }

  /** A master that asks again is told how far the servers have come. */
  async prepare(): Promise<Reply> {
    this.#watched = true;
    const assessment = await (this.#preparing ??= this.#prepare());
    const { answers, detached } = assessment;
    const warnings = unrestartable(assessment, this.around.fleet.faults);
    return { answers, servers: await this.#trials.report(), detached, warnings };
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

  masterReturned(): void {
    this.#trials.repeatFailures();
  }

  /** A command that is sent again may overtake the preparing of a change that a restart had lost. */
  async update(name: string): Promise<UpdateOutcome> {
    if (this.proposal.again) await this.#preparing;
    return this.#trials.update(name);
  }

  async revert(name: string): Promise<void> {
    if (this.proposal.again) await this.#preparing;
    return this.#trials.revert(name);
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
    const { committed, hostFile, holder, state } = this.around;
    // The master went on without this host, whose `prepare` still waits for locks that nobody would free.
    if (!this.#lease) this.#calledOff.abort(new HostRefusal('The change was saved without this host.'));
    this.#trials.noteCommit(state, this.#watched);
    try {
      if (this.#assessment && this.#changesHost) {
        committed.needsReload ||= this.#assessment.needsReload;
        await hostFile.commit(holder.transaction, this.#assessment.model.host, this.#staged);
      }
    } finally {
      await Promise.all([state.saved(), this.#trials.keep()]);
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
    this.#trials.turnBackUnproven();
    try {
      await hostFile.discard(holder.transaction, await this.#staging?.catch(() => undefined));
    } finally {
      this.#lease?.release();
    }
  }

  get #changesHost(): boolean {
    return this.#assessment?.model.host !== this.#assessment?.base.host;
  }

  async #prepare(): Promise<Assessment> {
    const { committed, hostFile, fleet, scope, onLocking } = this.around;
    const { signal } = this.#calledOff;
    if (this.proposal.again) await this.#untilLaunched();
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
      if (running.includes(server)) this.#trials.add(server, effect);
    }
    if (this.proposal.again) await this.#trials.adopt();
    return assessment;
  }

  /** A controller that has just started would else leave out the servers that have no process yet. */
  async #untilLaunched(): Promise<void> {
    const { fleet } = this.around;
    const launching = fleet.names.filter(
      (it) => fleet.status(it).state === 'starting' && !fleet.isRunning(it),
    );
    await Promise.allSettled(launching.map((name) => fleet.start(name, true)));
  }
}
