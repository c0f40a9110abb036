import { createHash } from 'node:crypto';
import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import type { RuntimeName, ServerSpec } from '../shared/spec/server-spec.ts';
import type { StateFile, StateFormat } from '../shared/storage/state-file.ts';
import { runningContent } from './changes/effects.ts';

/** A change to the host file that was staged. The host has given its word that it can commit it. */
export interface Pledge {
  readonly transaction: string;
  readonly fromMaster: boolean;
  /** The difference to the host's model, in the JSON form of values. */
  readonly changes: string;
}

/** SHA-256 digests, since a spec may hold passwords and is only ever compared. */
interface Declined {
  readonly spec: string;
  readonly content: string;
}

export interface SavedHostState {
  readonly epoch: number;
  readonly pledges: readonly Pledge[];
  readonly declined: readonly (readonly [string, Declined])[];
  /** `stopped` holds only for this boot of the machine. */
  readonly bootId: string;
  readonly stopped: readonly string[];
  /** By profile. */
  readonly runtimes?: readonly (readonly [string, RuntimeName])[];
}

export const HOST_STATE_FORMAT: StateFormat<SavedHostState> = {
  format: 1,
  isWhole: ({ epoch, pledges, declined, stopped }) =>
    Number.isFinite(epoch) &&
    pledges.every(({ changes }) => Array.isArray(JSON.parse(changes))) &&
    declined.every(([, { spec }]) => typeof spec === 'string') &&
    Array.isArray(stopped),
};

/**
 * What a host's next controller must know and cannot find out. Only a pledge has to reach the disk:
 * the rest is kept as well as can be, since a full disk must not end supervision.
 */
export class HostState {
  #epoch: number;
  #pledges: readonly Pledge[];
  readonly #declined: Map<string, Declined>;
  readonly #stopped: Set<string>;
  readonly #runtimes: Map<string, RuntimeName>;
  #saving: Promise<void> = Promise.resolve();

  constructor(
    private readonly file: StateFile<SavedHostState>,
    private readonly bootId: string,
    private readonly log: Logger,
  ) {
    const { saved } = file;
    this.#epoch = saved?.epoch ?? 0;
    this.#pledges = saved?.pledges ?? [];
    this.#declined = new Map(saved?.declined);
    this.#runtimes = new Map(saved?.runtimes);
    this.#stopped = new Set(saved?.bootId === bootId ? saved.stopped : []);
  }

  /** Resolves once the file is up to date, or has failed to be. */
  saved(): Promise<void> {
    return this.#saving;
  }

  /** That of the newest master which the host has obeyed. */
  get epoch(): number {
    return this.#epoch;
  }

  follow(epoch: number): void {
    if (epoch <= this.#epoch) return;
    this.#epoch = epoch;
    this.#save();
  }

  /** Oldest first. */
  get pledges(): readonly Pledge[] {
    return this.#pledges;
  }

  /** Rejects where it cannot be put on disk. */
  pledge(pledge: Pledge): Promise<void> {
    this.#pledges = [...this.#pledges, pledge];
    return this.#write();
  }

  release(transactions: readonly string[]): void {
    const before = this.#pledges;
    this.#pledges = before.filter(({ transaction }) => !transactions.includes(transaction));
    if (this.#pledges.length < before.length) this.#save();
  }

  /** A committed spec that the server did not take on is not tried again unasked. Undefined forgets it. */
  decline(server: string, spec: ServerSpec | undefined): void {
    if (spec) this.#declined.set(server, digestsOf(spec));
    if (spec || this.#declined.delete(server)) this.#save();
  }

  hasDeclined(server: string, spec: ServerSpec, part: keyof Declined): boolean {
    const declined = this.#declined.get(server);
    return declined !== undefined && declined[part] === digestsOf(spec)[part];
  }

  /** Whether an operator has stopped it, so that a controller which takes over must not start it. */
  isStopped(server: string): boolean {
    return this.#stopped.has(server);
  }

  setStopped(server: string, stopped: boolean): void {
    if (stopped === this.#stopped.has(server)) return;
    this.#stopped[stopped ? 'add' : 'delete'](server);
    this.#save();
  }

  forgetStops(): void {
    for (const server of this.#stopped) this.setStopped(server, false);
  }

  /** What this host runs each profile on. */
  get runtimes(): ReadonlyMap<string, RuntimeName> {
    return this.#runtimes;
  }

  /** Undefined forgets it. */
  noteRuntime(profile: string, runtime: RuntimeName | undefined): void {
    if (this.#runtimes.get(profile) === runtime) return;
    if (runtime) this.#runtimes.set(profile, runtime);
    else this.#runtimes.delete(profile);
    this.#save();
  }

  #save(): void {
    this.#saving = this.#write().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  #write(): Promise<void> {
    return this.file.write(() => ({
      epoch: this.#epoch,
      pledges: this.#pledges,
      declined: [...this.#declined],
      bootId: this.bootId,
      stopped: [...this.#stopped],
      runtimes: [...this.#runtimes],
    }));
  }
}

function digestsOf(spec: ServerSpec): Declined {
  const digest = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');
  return { spec: digest(spec), content: digest(runningContent(spec)) };
}
