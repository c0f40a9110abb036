import type { ProgressState } from '../../shared/management/management.ts';
import { allowance, type GroupPlan, type RolloutPlan } from '../../shared/rollout/plan.ts';
import type { Finding, RolloutEffect, ServerEvent } from './events.ts';
import {
  byTurn,
  type GroupRecord,
  hasChange,
  hasFailed,
  isMoving,
  isOnTrial,
  keyOf,
  type ServerRecord,
  type Target,
} from './group.ts';

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
type Server = Writable<ServerRecord>;
export type Group = Writable<Omit<GroupRecord, 'servers'>> & { readonly servers: Server[] };

interface Seat {
  readonly server: Server;
  readonly group: Group;
}

/** Where each server of a rollout stands. It takes note of what happens, and leaves the pace to the rollout. */
export class Board {
  /** In the plan's order. */
  readonly groups: Group[] = [];
  /** What has followed from its changes, for the rollout to take. */
  readonly effects: RolloutEffect[] = [];
  readonly #seats = new Map<string, Seat>();

  static of(plan: RolloutPlan, targets: readonly Target[]): Board {
    const board = new Board();
    plan.steps.forEach((step, index) => step.forEach((group) => board.#open(group, index)));
    for (const target of targets.toSorted(byTurn)) board.#enrol(target);
    return board;
  }

  /** Nobody waits any longer for what was moving. Its host will tell how that ended. */
  static restore(groups: readonly GroupRecord[]): Board {
    const board = new Board();
    for (const saved of groups) {
      const group: Group = { ...saved, servers: saved.servers.map((server) => ({ ...server })) };
      board.groups.push(group);
      for (const server of group.servers) {
        if (server.state === 'updating') server.state = 'waiting';
        if (server.state === 'rolling-back') server.state = server.failure ? 'failed' : 'updated';
        board.#seats.set(keyOf(server), { server, group });
      }
    }
    return board;
  }

  /** An event that does not fit its server's state is a repeat or has been overtaken, and is ignored. */
  note(event: ServerEvent): void {
    const seat = this.#seats.get(keyOf(event));
    if (!seat) return;
    const { server } = seat;
    if (event.type === 'updated' && server.state === 'updating') {
      const { outcome } = event;
      server.outcome = outcome;
      if (outcome === 'updated' || outcome === 'restart-required' || outcome === 'skipped')
        this.move(server, outcome);
      else this.move(server, 'updated', outcome.replace('still-', ''));
    } else if (event.type === 'failed' && (server.state === 'updating' || hasChange(server))) {
      this.#fail(seat, event.reason);
    } else if (event.type === 'reverted' && server.state === 'rolling-back') {
      this.move(server, server.failure === undefined ? 'rolled-back' : 'failed', server.failure);
    } else if (event.type === 'revert-failed' && server.state === 'rolling-back') {
      server.revertFailure = event.reason;
      this.move(server, 'rollback-failed', event.reason);
    }
  }

  /** Takes a host's word for where its servers stand. One that it does not name has been stopped. */
  revise(host: string, findings: readonly Finding[]): void {
    for (const finding of findings) if (!this.#seats.has(keyOf(finding))) this.#enrol(finding);
    for (const seat of this.#seats.values()) {
      if (seat.server.host !== host || isMoving(seat.server)) continue;
      this.#revise(
        seat,
        findings.find(({ server }) => server === seat.server.server),
      );
    }
  }

  begin(record: ServerRecord, type: 'update' | 'revert'): void {
    const seat = this.#seats.get(keyOf(record));
    if (!seat) return;
    if (type === 'update') seat.server.isCanary = isOnTrial(seat.group);
    this.move(seat.server, type === 'update' ? 'updating' : 'rolling-back');
    this.effects.push({ type, host: record.host, server: record.server });
  }

  move(record: Server, state: ProgressState, detail?: string): void {
    record.state = state;
    const { group, host, server } = record;
    this.effects.push({ type: 'progress', progress: { group, host, server, state, detail } });
  }

  #open(plan: GroupPlan, step: number): Group {
    const group = { plan, step, servers: [], allowance: allowance(plan, 0), failures: 0 };
    this.groups.push(group);
    return group;
  }

  /** A server that has started during a hold may be in a group that the plan had no need to name. */
  #enrol({ host, server: name, group: groupName, down }: Target): void {
    const group =
      this.groups.find(({ plan }) => plan.name === groupName) ??
      this.#open({ name: groupName, rolling: true }, (this.groups.at(-1)?.step ?? 0) + 1);
    const server: Server = { host, server: name, group: groupName, down, state: 'waiting' };
    group.allowance = allowance(group.plan, group.servers.push(server));
    this.#seats.set(keyOf(server), { server, group });
  }

  /** Its host is already taking it back, so that is awaited at once. */
  #fail({ server, group }: Seat, reason: string): void {
    server.failure = reason;
    group.failures++;
    if (isOnTrial(group) && !hasFailed(group))
      group.rejection = `A canary of group ${group.plan.name} failed.`;
    this.move(server, 'failed', reason);
    this.begin(server, 'revert');
  }

  #revise(seat: Seat, finding: Finding | undefined): void {
    const { server, group } = seat;
    const become = (state: ProgressState): unknown => server.state === state || this.move(server, state);
    if (server.failure !== undefined) return;
    if (finding?.failure !== undefined) {
      this.#fail(seat, finding.failure);
    } else if (finding?.past === 'taken') {
      server.isCanary ||= isOnTrial(group);
      if (!hasChange(server)) become('updated');
    } else if (finding?.past === 'undone') {
      if (!hasFailed(group)) group.rejection = `Group ${group.plan.name} had begun to be rolled back.`;
      if (server.state !== 'rollback-failed') become('rolled-back');
    } else if (server.state !== 'rolled-back' && server.state !== 'rollback-failed') {
      server.isCanary = false;
      become(finding ? 'waiting' : 'skipped');
    }
  }
}
