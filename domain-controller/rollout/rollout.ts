import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import { Board } from './board.ts';
import type { RolloutEffect, RolloutEvent } from './events.ts';
import {
  dueIn,
  type GroupRecord,
  hasChange,
  hasFailed,
  isBusy,
  isHolding,
  roomIn,
  type ServerRecord,
  type Target,
} from './group.ts';

/** All that another master needs to carry a rollout on. It is plain JSON. */
export interface RolloutMemory {
  readonly groups: readonly GroupRecord[];
  readonly acrossGroups: boolean;
  readonly paused: boolean;
}

/**
 * Carries out a plan, with no I/O: events in, effects out.
 *
 * Only one step has work under way at a time, and a rolling group only one batch. That holds on the
 * way back too, which runs from the last step to the first. The one exception is a server that has
 * failed. A pause and a canary hold up only the way forward.
 */
export class Rollout {
  readonly #doubted = new Set<string>();
  #calledOff = false;
  #paused = false;

  private constructor(
    private readonly board: Board,
    private readonly acrossGroups: boolean,
  ) {}

  /** The plan must name every target's group. */
  static of(plan: RolloutPlan, targets: readonly Target[]): Rollout {
    return new Rollout(Board.of(plan, targets), plan.rollbackAcrossGroups);
  }

  static restore({ groups, acrossGroups, paused }: RolloutMemory): Rollout {
    const rollout = new Rollout(Board.restore(groups), acrossGroups);
    rollout.#paused = paused;
    return rollout;
  }

  get memory(): RolloutMemory {
    return { groups: this.board.groups, acrossGroups: this.acrossGroups, paused: this.#paused };
  }

  /** The groups that have affected servers, in the plan's order. */
  get groups(): readonly GroupRecord[] {
    return this.board.groups.filter((group) => group.servers.length > 0);
  }

  get isCalledOff(): boolean {
    return this.#calledOff;
  }

  get isPaused(): boolean {
    return this.#paused && !this.#calledOff;
  }

  /** The groups whose canaries wait to be promoted. */
  get holding(): readonly GroupRecord[] {
    return this.#calledOff ? [] : this.groups.filter(isHolding);
  }

  /** It cannot end without an operator or a bake time. */
  get isHeld(): boolean {
    const isTried = (group: GroupRecord): boolean => group.trial === 'held' && !hasFailed(group);
    return this.isPaused || (!this.#calledOff && this.groups.some(isTried));
  }

  /** It is held, and no server moves or is about to. */
  get isResting(): boolean {
    return this.isHeld && !this.groups.some(isBusy) && this.#movable().length === 0;
  }

  /** Undefined while there is work to do or to wait for. */
  get verdict(): 'commit' | 'abort' | undefined {
    const { groups } = this;
    if (this.#doubted.size > 0 || groups.some((group) => isBusy(group) || this.#hasWork(group)))
      return undefined;
    const servers = groups.flatMap((group) => group.servers);
    const isKept = this.acrossGroups || servers.some(hasChange) || servers.every(isSkipped);
    if (this.#calledOff || !isKept) return 'abort';
    return this.#paused ? undefined : 'commit';
  }

  start(): RolloutEffect[] {
    for (const { servers } of this.board.groups) for (const it of servers) this.board.move(it, 'waiting');
    return this.#advance();
  }

  /** Starts one that was restored. Those hosts and the hosts of its servers are asked first how things stand. */
  carryOn(hosts: readonly string[]): RolloutEffect[] {
    const own = this.groups.flatMap(({ servers }) => servers.map(({ host }) => host));
    for (const host of [...hosts, ...own]) this.#doubt(host);
    return this.#advance();
  }

  /** Rolls everything back, even after the last server has succeeded. */
  callOff(): RolloutEffect[] {
    this.#calledOff = true;
    return this.#advance();
  }

  /** Calls off, and does not wait to see how the servers fare that are being updated. */
  cancel(): RolloutEffect[] {
    for (const server of this.groups.flatMap(({ servers }) => servers)) {
      if (server.state === 'updating') this.board.begin(server, 'revert');
    }
    return this.callOff();
  }

  handle(event: RolloutEvent): RolloutEffect[] {
    switch (event.type) {
      case 'paused':
      case 'resumed':
        this.#paused = event.type === 'paused';
        break;
      case 'promoted':
      case 'rejected': {
        const group = this.board.groups.find(({ plan }) => plan.name === event.group);
        if (!group || !this.holding.includes(group)) break;
        if (event.type === 'promoted') group.trial = 'promoted';
        else group.rejection = event.reason;
        break;
      }
      case 'doubted':
        this.#doubt(event.host);
        break;
      case 'rechecked':
        if (this.#doubted.delete(event.host) && event.findings) this.board.revise(event.host, event.findings);
        break;
      default:
        this.board.note(event);
    }
    return this.#advance();
  }

  #doubt(host: string): void {
    if (!this.#doubted.has(host)) this.board.effects.push({ type: 'recheck', host });
    this.#doubted.add(host);
  }

  #advance(): RolloutEffect[] {
    const { board } = this;
    if (this.acrossGroups && board.groups.some(hasFailed)) this.#calledOff = true;
    for (const group of board.groups) if (isHolding(group)) group.trial = 'held';
    for (const group of this.#doubted.size > 0 ? [] : this.#movable()) {
      const type = this.#isUndoing(group) ? 'revert' : 'update';
      for (const server of this.#due(group).slice(0, roomIn(group))) board.begin(server, type);
    }
    return board.effects.splice(0);
  }

  /** The groups that may set servers moving. */
  #movable(): GroupRecord[] {
    const { groups } = this;
    const current =
      groups.findLast((group) => this.#isUndoing(group) && this.#hasWork(group)) ??
      groups.find((group) => this.#hasWork(group));
    if (groups.some((group) => group.step !== current?.step && isBusy(group))) return [];
    // A later step never overtakes an earlier one, though a failed group in it may be on its way back.
    const mayGoOn = (group: GroupRecord): boolean =>
      !this.#paused && !groups.some((earlier) => earlier.step < group.step && this.#hasWork(earlier));
    return groups
      .filter((group) => group.step === current?.step && this.#due(group).length > 0)
      .filter((group) => this.#isUndoing(group) || mayGoOn(group));
  }

  #hasWork(group: GroupRecord): boolean {
    return this.#due(group).length > 0 || (!this.#calledOff && isHolding(group));
  }

  /** The servers of a group that still need their turn, forward or back. */
  #due(group: GroupRecord): ServerRecord[] {
    return this.#isUndoing(group) ? group.servers.filter(hasChange).reverse() : dueIn(group);
  }

  #isUndoing(group: GroupRecord): boolean {
    return this.#calledOff || hasFailed(group);
  }
}

function isSkipped({ state }: ServerRecord): boolean {
  return state === 'skipped';
}
