import { messageOf } from '../../shared/errors.ts';
import { HostRefusal, type Proposal, type Reply, type UpdateOutcome } from '../../shared/link/commands.ts';
import { type Lease, lockFor } from '../../shared/locks.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { ConfigurationFile, StagedConfiguration } from '../../shared/storage/configuration-file.ts';
import type { Fleet } from '../fleet.ts';
import type { Committed } from '../host-model.ts';
import { Interrupted, type Server } from '../servers/runtime.ts';
import { assess, type Assessment, unrestartable } from './assess.ts';
import { budgetOf, type ServerEffect } from './effects.ts';

/** No server's name has a slash, so this key is apart from theirs. */
const HOST_FILE = '/host';

export interface ChangeSurroundings {
  readonly committed: Committed;
  readonly file: ConfigurationFile;
  readonly fleet: Fleet;
  readonly scope: Scope;
  readonly onLateFailure: (server: string, reason: string) => void;
}

/** A transaction as one host holds it, from `prepare` to the verdict. It holds its servers for that long. */
export class PendingChange {
  readonly #calledOff = new AbortController();
  /** The running servers that the change affects. */
  readonly #targets = new Map<string, ServerEffect>();
  readonly #attempted = new Set<string>();
  readonly #onTrial = new Set<string>();
  /** Servers that were given the change, and have not failed on it or been rolled back. */
  readonly #accepted = new Set<string>();
  readonly #lateFailures = new Map<string, string>();
  /** The host has been there all along, so a server that never had its turn was left out on purpose. */
  #watched = true;
  #assessment?: Assessment;
  #lease?: Lease;
  #staged?: StagedConfiguration;

  constructor(
    private readonly proposal: Proposal,
    private readonly around: ChangeSurroundings,
  ) {}

  async prepare(): Promise<Reply> {
    const { committed, file, fleet, scope } = this.around;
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
    const { planned, lease } = await lockFor(
      fleet.locks,
      plan,
      ({ running }) => [...running, ...fileKey],
      signal,
    );
    if (signal.aborted) lease.release();
    signal.throwIfAborted();
    this.#lease = lease;

    const { assessment, running } = planned;
    this.#assessment = assessment;
    if (this.#changesHost) await file.check(assessment.model.host);
    for (const [server, effect] of assessment.effects) {
      if (effect.disruptive) await fleet.provide(effect.spec, running.includes(server));
      if (running.includes(server)) this.#targets.set(server, effect);
    }
    const servers = [...this.#targets].map(([name, { spec }]) => {
      const { state, spec: current = spec } = fleet.server(name).status();
      return {
        name,
        group: spec.group,
        down: state !== 'started',
        budget: budgetOf(spec) + budgetOf(current),
      };
    });
    const warnings = unrestartable(assessment, fleet.faults);
    return { answers: assessment.answers, servers, detached: assessment.detached, warnings };
  }

  get needsReload(): boolean {
    return this.#assessment?.needsReload ?? false;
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
    const outcome = await this.#apply(this.around.fleet.server(name), name, effect).catch(
      (error: unknown) => {
        if (error instanceof Interrupted) return 'skipped' as const;
        throw error;
      },
    );
    this.#accepted.add(name);
    return outcome;
  }

  async revert(name: string): Promise<void> {
    this.#accepted.delete(name);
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
    if (!this.#assessment || !this.#changesHost) return;
    await this.#staged?.discard();
    this.#staged = await this.around.file.stage(this.#assessment.model.host);
    if (this.#calledOff.signal.aborted) await this.#staged.discard();
  }

  /** The domain's part of the change is committed already. */
  async commit(): Promise<void> {
    const { committed, fleet } = this.around;
    // The master went on without this host, whose `prepare` still waits for locks that nobody would free.
    if (!this.#lease) this.#calledOff.abort(new HostRefusal('The change was saved without this host.'));
    try {
      if (this.#assessment && this.#changesHost) {
        committed.model = committed.model.with({ host: this.#assessment.model.host });
        committed.needsReload ||= this.#assessment.needsReload;
        if (!this.#staged) await this.stage();
        await this.#staged?.commit();
      }
    } finally {
      for (const [name, { spec, disruptive }] of this.#targets) {
        if (!disruptive) continue;
        if (this.#accepted.has(name)) fleet.declined.delete(name);
        else if (this.#watched || this.#attempted.has(name)) fleet.declined.set(name, spec);
      }
      await Promise.all([...this.#onTrial].map((name) => fleet.server(name).keep())).finally(() =>
        this.#lease?.release(),
      );
    }
  }

  /** The master has rolled back whatever it could reach. The rest goes back here, one server at a time. */
  async abort(): Promise<void> {
    this.#calledOff.abort(new HostRefusal('The change was called off.'));
    const failures: string[] = [];
    for (const name of [...this.#onTrial])
      await this.revert(name).catch((error) => failures.push(messageOf(error)));
    this.#lease?.release();
    await this.#staged?.discard();
    if (failures.length > 0) throw new HostRefusal(failures.join('\n'));
  }

  get #changesHost(): boolean {
    return this.#assessment?.model.host !== this.#assessment?.base.host;
  }

  async #apply(
    server: Server,
    name: string,
    { spec, replace, disruptive, mode }: ServerEffect,
  ): Promise<UpdateOutcome> {
    const { state } = server.status();
    if (state === 'stopped' || state === 'stopping') return 'skipped';
    if (!disruptive && !server.canTake(spec)) return 'restart-required';
    // A server that is down must not fail a change that is no fault of it. It takes it after the verdict.
    if (!disruptive && state !== 'started') return 'updated';

    this.#onTrial.add(name);
    this.#attempted.add(name);
    const onLateFailure = (reason: string): void => {
      this.#accepted.delete(name);
      this.#lateFailures.set(name, reason);
      this.around.onLateFailure(name, reason);
    };
    const attempt = server.attempt(spec, { replace, mode, onLateFailure });
    await (replace === 'all' ? this.around.fleet.restarts.track(name, attempt) : attempt);
    return 'updated';
  }
}
