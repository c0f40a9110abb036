import type { UpdateOutcome } from '../../shared/link/commands.ts';
import type { Progress, ProgressState } from '../../shared/management/management.ts';
import { allowance, type GroupPlan, type RolloutPlan } from '../../shared/rollout/plan.ts';

/** A running server that a change affects. */
export interface Target {
  readonly host: string;
  readonly server: string;
  readonly group: string;
  readonly down: boolean;
}

type ServerId = Pick<Target, 'host' | 'server'>;

export type RolloutEvent = ServerId &
  (
    | { readonly type: 'updated'; readonly outcome: UpdateOutcome }
    /** During its update, or at any time after it. */
    | { readonly type: 'failed'; readonly reason: string }
    | { readonly type: 'reverted' }
    | { readonly type: 'revert-failed'; readonly reason: string }
  );

export type RolloutEffect =
  | (ServerId & { readonly type: 'update' | 'revert' })
  | { readonly type: 'progress'; readonly progress: Progress };

export interface ServerRecord extends Target {
  readonly state: ProgressState;
  /** Why it failed on the new spec. It stays set once the server is rolled back. */
  readonly failure?: string;
  readonly revertFailure?: string;
  /** What its host said of its update. */
  readonly outcome?: UpdateOutcome;
}

export interface GroupRecord {
  readonly plan: GroupPlan;
  readonly allowance: number;
  /** In the order that they take their turns. */
  readonly servers: readonly ServerRecord[];
  readonly failures: number;
}

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
type Server = Writable<ServerRecord>;
type Group = Writable<Omit<GroupRecord, 'servers'>> & { readonly servers: Server[] };

/**
 * Carries out a plan, with no I/O: events in, effects out.
 *
 * Only one step has work under way at a time, and a rolling group only one server. That holds on the
 * way back too, which runs from the last step to the first. The one exception is a server that has
 * failed: its host is already taking it back, so that is awaited at once.
 */
export class Rollout {
  readonly #steps: readonly (readonly Group[])[];
  readonly #acrossGroups: boolean;
  readonly #servers = new Map<string, { server: Server; group: Group }>();
  #calledOff = false;
  #effects: RolloutEffect[] = [];

  /** The plan must name every target's group. */
  constructor(plan: RolloutPlan, targets: readonly Target[]) {
    const ordered = targets.toSorted(byTurn);
    this.#acrossGroups = plan.rollbackAcrossGroups;
    this.#steps = plan.steps.map((step) => step.map((group) => this.#enrol(group, ordered)));
  }

  /** The groups that have affected servers, in the plan's order. */
  get groups(): readonly GroupRecord[] {
    return this.#steps.flat().filter((group) => group.servers.length > 0);
  }

  get isCalledOff(): boolean {
    return this.#calledOff;
  }

  /** Undefined while there is work to do or to wait for. */
  get verdict(): 'commit' | 'abort' | undefined {
    const groups = this.#steps.flat();
    if (groups.some((group) => isBusy(group) || this.#due(group).length > 0)) return undefined;
    if (this.#calledOff) return 'abort';
    if (this.#acrossGroups) return 'commit';
    const servers = groups.flatMap((group) => group.servers);
    return servers.some(hasChange) || servers.every(({ state }) => state === 'skipped') ? 'commit' : 'abort';
  }

  start(): RolloutEffect[] {
    for (const group of this.#steps.flat()) group.servers.forEach((server) => this.#move(server, 'waiting'));
    return this.#advance();
  }

  /** Rolls everything back, even after the last server has succeeded. */
  callOff(): RolloutEffect[] {
    this.#calledOff = true;
    return this.#advance();
  }

  /** Calls off, and does not wait to see how the servers fare that are being updated. */
  cancel(): RolloutEffect[] {
    for (const { server } of this.#servers.values()) {
      if (server.state === 'updating') this.#begin(server, 'revert');
    }
    return this.callOff();
  }

  /** An event that does not fit its server's state is a repeat or has been overtaken, and is ignored. */
  handle(event: RolloutEvent): RolloutEffect[] {
    const found = this.#servers.get(keyOf(event));
    if (!found) return [];
    const { server, group } = found;

    if (event.type === 'updated' && server.state === 'updating') {
      const { outcome } = event;
      server.outcome = outcome;
      if (outcome === 'updated' || outcome === 'restart-required' || outcome === 'skipped')
        this.#move(server, outcome);
      else this.#move(server, 'updated', outcome.replace('still-', ''));
    } else if (event.type === 'failed' && (server.state === 'updating' || hasChange(server))) {
      server.failure = event.reason;
      group.failures++;
      if (hasFailed(group) && this.#acrossGroups) this.#calledOff = true;
      this.#move(server, 'failed', event.reason);
      this.#begin(server, 'revert');
    } else if (event.type === 'reverted' && server.state === 'rolling-back') {
      this.#move(server, server.failure === undefined ? 'rolled-back' : 'failed', server.failure);
    } else if (event.type === 'revert-failed' && server.state === 'rolling-back') {
      server.revertFailure = event.reason;
      this.#move(server, 'rollback-failed', event.reason);
    }
    return this.#advance();
  }

  #enrol(plan: GroupPlan, targets: readonly Target[]): Group {
    const own = targets.filter((target) => target.group === plan.name);
    const servers = own.map((target): Server => ({ ...target, state: 'waiting' }));
    const group = { plan, servers, allowance: allowance(plan, servers.length), failures: 0 };
    for (const server of servers) this.#servers.set(keyOf(server), { server, group });
    return group;
  }

  #advance(): RolloutEffect[] {
    const hasWork = (group: Group): boolean => this.#due(group).length > 0;
    const current =
      this.#steps.findLast((step) => step.some((group) => this.#isUndoing(group) && hasWork(group))) ??
      this.#steps.find((step) => step.some(hasWork));

    if (current && !this.#steps.some((step) => step !== current && step.some(isBusy))) {
      for (const group of current) {
        if (group.plan.rolling && isBusy(group)) continue;
        const turn = this.#due(group).slice(0, group.plan.rolling ? 1 : undefined);
        for (const server of turn) this.#begin(server, this.#isUndoing(group) ? 'revert' : 'update');
      }
    }
    return this.#effects.splice(0);
  }

  /** The servers of a group that still need their turn, forward or back. */
  #due(group: Group): Server[] {
    if (this.#isUndoing(group)) return group.servers.filter(hasChange).reverse();
    return group.servers.filter(({ state }) => state === 'waiting');
  }

  #isUndoing(group: Group): boolean {
    return this.#calledOff || hasFailed(group);
  }

  #begin(server: Server, type: 'update' | 'revert'): void {
    this.#move(server, type === 'update' ? 'updating' : 'rolling-back');
    this.#effects.push({ type, host: server.host, server: server.server });
  }

  #move(record: Server, state: ProgressState, detail?: string): void {
    record.state = state;
    const { group, host, server } = record;
    this.#effects.push({ type: 'progress', progress: { group, host, server, state, detail } });
  }
}

export function hasFailed(group: GroupRecord): boolean {
  return group.failures > group.allowance;
}

export function hasChange({ state }: ServerRecord): boolean {
  return state === 'updated' || state === 'restart-required';
}

function isBusy(group: GroupRecord): boolean {
  return group.servers.some(({ state }) => state === 'updating' || state === 'rolling-back');
}

/** Servers that are down have nothing to lose, so they go first. */
function byTurn(a: Target, b: Target): number {
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return Number(b.down) - Number(a.down) || compare(a.host, b.host) || compare(a.server, b.server);
}

function keyOf({ host, server }: ServerId): string {
  return JSON.stringify([host, server]);
}
