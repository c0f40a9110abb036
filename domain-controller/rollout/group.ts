// One group's share of a rollout, and the rules that follow from its plan.
import type { UpdateOutcome } from '../../shared/link/commands.ts';
import type { ProgressState } from '../../shared/management/management.ts';
import { batchSize, type GroupPlan } from '../../shared/rollout/plan.ts';
import type { CanaryPhase } from '../../shared/rollout/rollouts.ts';
import type { ServerId } from '../../shared/topology/topology.ts';

/** A running server that a change affects. */
export interface Target extends ServerId {
  readonly group: string;
  readonly down: boolean;
}

export interface ServerRecord extends Target {
  readonly state: ProgressState;
  /** Why it failed on the new spec. It stays set once the server is rolled back. */
  readonly failure?: string;
  readonly revertFailure?: string;
  /** What its host said of its update. */
  readonly outcome?: UpdateOutcome;
  /** Its turn came before its group's promotion. */
  readonly isCanary?: boolean;
}

export interface GroupRecord {
  readonly plan: GroupPlan;
  /** Counted from 0. */
  readonly step: number;
  readonly allowance: number;
  /** In the order that they take their turns. */
  readonly servers: readonly ServerRecord[];
  readonly failures: number;
  /** `held` from when its canaries are first up. From then on only a promotion lets it go on. */
  readonly trial?: 'held' | 'promoted';
  /** Why it has failed, whatever its allowance. */
  readonly rejection?: string;
}

export function hasFailed(group: GroupRecord): boolean {
  return group.failures > group.allowance || group.rejection !== undefined;
}

export function hasChange({ state }: ServerRecord): boolean {
  return state === 'updated' || state === 'restart-required';
}

export function isMoving({ state }: ServerRecord): boolean {
  return state === 'updating' || state === 'rolling-back';
}

export function isBusy(group: GroupRecord): boolean {
  return group.servers.some(isMoving);
}

export function isOnTrial(group: GroupRecord): boolean {
  return group.plan.canary !== undefined && group.trial !== 'promoted';
}

/** A server that has the change but waits for a restart or a reload proves nothing. */
export function canariesOf(group: GroupRecord): ServerRecord[] {
  return group.servers.filter(
    ({ isCanary, state, outcome }) => isCanary && state === 'updated' && outcome !== 'reload-required',
  );
}

/** The servers whose turn it is to take the change, if the group's pace were no limit. */
export function dueIn(group: GroupRecord): ServerRecord[] {
  const { servers } = group;
  const waiting = servers.filter(({ state }) => state === 'waiting');
  if (!isOnTrial(group)) return waiting;
  const begun = canariesOf(group).length + servers.filter(({ state }) => state === 'updating').length;
  return waiting.slice(0, Math.max(0, (group.plan.canary?.servers ?? 0) - begun));
}

/** How many more of its servers may be set moving now. A batch ends as a whole before the next begins. */
export function roomIn(group: GroupRecord): number {
  if (!group.plan.rolling) return Infinity;
  return isBusy(group) ? 0 : batchSize(group.plan, group.servers.length);
}

/** Whether its canaries are up, and the rest wait for their promotion. */
export function isHolding(group: GroupRecord): boolean {
  if (!isOnTrial(group) || hasFailed(group) || isBusy(group)) return false;
  return dueIn(group).length === 0 && (group.trial === 'held' || canariesOf(group).length > 0);
}

export function canaryPhase(group: GroupRecord): CanaryPhase {
  if (group.trial === 'promoted') return 'promoted';
  if (hasFailed(group)) return 'failed';
  if (!isHolding(group)) return 'updating';
  const bakes = group.plan.canary?.bakeTime !== undefined && canariesOf(group).length > 0;
  return bakes ? 'baking' : 'awaiting-promotion';
}

/** Servers that are down have nothing to lose, so they go first. */
export function byTurn(a: Target, b: Target): number {
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return Number(b.down) - Number(a.down) || compare(a.host, b.host) || compare(a.server, b.server);
}

export function keyOf({ host, server }: ServerId): string {
  return JSON.stringify([host, server]);
}
