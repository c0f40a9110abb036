import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../shared/errors.ts';
import { type AffectedServer, HostRefusal, type UpdateOutcome } from '../../shared/link/commands.ts';
import type { Fleet } from '../fleet.ts';
import type { HostState } from '../host-state.ts';
import { Interrupted, type Server } from '../servers/runtime.ts';
import { approachTo } from './approach.ts';
import { budgetOf, type ServerEffect } from './effects.ts';

/** The running servers that one change affects, and how each has fared on it. */
export class Trials {
  readonly #targets = new Map<string, ServerEffect>();
  /** Why each has failed that has. */
  readonly #failures = new Map<string, string>();
  readonly #onTrial = new Set<string>();
  /** An update may be sent again over a new link, and come after the rollback that was to end it. */
  readonly #reverted = new Set<string>();
  /** Servers that were given the change, and have not failed on it or been rolled back. */
  readonly #accepted = new Map<string, UpdateOutcome>();
  readonly #lateFailures = new Map<string, string>();
  readonly #moves = new Set<Promise<unknown>>();

  constructor(
    private readonly fleet: Fleet,
    private readonly onLateFailure: (server: string, reason: string) => void,
  ) {}

  add(name: string, effect: ServerEffect): void {
    this.#targets.set(name, effect);
  }

  /** Takes over the trials that an earlier controller began for the same change. No process is touched. */
  async adopt(): Promise<void> {
    const adoptions = [...this.#targets].map(async ([name, { spec, disruptive }]) => {
      const server = this.fleet.server(name);
      const { state, spec: running } = server.status();
      if (state !== 'started' || !server.trial()?.isOpen || !isDeepStrictEqual(running, spec)) return;
      await this.#try(name, { spec, disruptive, replace: [] });
    });
    await Promise.allSettled(adoptions);
  }

  /** Waits for the updates and rollbacks under way, whose replies may have gone to another master. */
  async report(): Promise<AffectedServer[]> {
    while (this.#moves.size > 0) await Promise.allSettled(this.#moves);
    return [...this.#targets].map(([name, { spec, drainTime = 0 }]) => {
      const { state, spec: current = spec } = this.fleet.server(name).status();
      const past = this.#pastOf(name);
      const failure = this.#failures.get(name);
      return {
        name,
        group: spec.group,
        down: state !== 'started',
        budget: budgetOf(spec) + budgetOf(current) + drainTime,
        ...(past && { past }),
        ...(failure !== undefined && { failure }),
      };
    });
  }

  /** Repeats what may have been lost with the link. */
  repeatFailures(): void {
    for (const [server, reason] of this.#lateFailures) this.onLateFailure(server, reason);
  }

  async update(name: string): Promise<UpdateOutcome> {
    const effect = this.#targets.get(name);
    if (!effect) throw new HostRefusal(`Server ${name} has no part in this change.`);
    if (this.#reverted.has(name))
      throw new HostRefusal(`The change to ${name} was rolled back before it began.`);
    return this.#track(this.#try(name, effect));
  }

  async revert(name: string): Promise<void> {
    this.#accepted.delete(name);
    this.#reverted.add(name);
    if (!this.#onTrial.has(name)) return;
    try {
      await this.#track(this.fleet.server(name).revert());
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    } finally {
      this.#onTrial.delete(name);
    }
  }

  /** `watched` says that a server which never had its turn was left out on purpose. */
  noteCommit(state: HostState, watched: boolean): void {
    for (const [name, { spec, disruptive }] of this.#targets) {
      if (!disruptive) continue;
      if (this.#accepted.has(name)) state.decline(name, undefined);
      else if (this.#failures.has(name) || watched) state.decline(name, spec);
    }
  }

  async keep(): Promise<void> {
    const proven = [...this.#onTrial].filter((name) => this.#accepted.has(name));
    await Promise.all(proven.map((name) => this.fleet.server(name).keep()));
  }

  /** The reconciler joins their way back, and reports what goes wrong on it. */
  turnBackUnproven(): void {
    for (const name of this.#onTrial) if (!this.#accepted.has(name)) this.revert(name).catch(() => undefined);
  }

  /** A stop ends a trial, and the server then starts on the saved model. */
  #pastOf(name: string): AffectedServer['past'] {
    if (this.#reverted.has(name)) return 'undone';
    if ((this.#accepted.get(name) ?? 'skipped') === 'skipped') return undefined;
    return !this.#onTrial.has(name) || this.fleet.server(name).trial()?.isOpen ? 'taken' : undefined;
  }

  #track<T>(move: Promise<T>): Promise<T> {
    this.#moves.add(move);
    return move.finally(() => this.#moves.delete(move));
  }

  async #try(name: string, effect: ServerEffect): Promise<UpdateOutcome> {
    const outcome = await this.#apply(this.fleet.server(name), name, effect).catch((error: unknown) => {
      if (error instanceof Interrupted) return 'skipped' as const;
      this.#accepted.delete(name);
      if (!this.#reverted.has(name)) this.#failures.set(name, messageOf(error));
      throw error;
    });
    this.#accepted.set(name, outcome);
    return outcome;
  }

  async #apply(
    server: Server,
    name: string,
    { spec, disruptive, ...change }: ServerEffect,
  ): Promise<UpdateOutcome> {
    const approach = approachTo(server, { spec, disruptive });
    if (approach === 'skip') return 'skipped';
    if (approach === 'await-restart') return 'restart-required';
    if (approach === 'await-verdict') return 'updated';

    this.#onTrial.add(name);
    const onLateFailure = (reason: string): void => {
      this.#accepted.delete(name);
      this.#failures.set(name, reason);
      this.#lateFailures.set(name, reason);
      this.onLateFailure(name, reason);
    };
    const attempt = server.attempt(spec, { ...change, onLateFailure });
    await (change.replace === 'all' ? this.fleet.restarts.track(name, attempt) : attempt);
    return approach === 'adapt' && !disruptive && !server.canTake(spec) ? 'restart-required' : 'updated';
  }
}
