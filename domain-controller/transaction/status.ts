// A change as operators see it.
import type { ActivityStatus } from '../../shared/activities.ts';
import type { GroupStatus, RolloutState, RolloutStatus } from '../../shared/rollout/rollouts.ts';
import { canaryPhase, type GroupRecord } from '../rollout/group.ts';
import type { Hold } from './hold.ts';
import type { Write } from './planning.ts';
import type { Transaction } from './transaction.ts';

export function activityStatusOf({ phase, cause, rollout }: Transaction): ActivityStatus {
  if (cause || rollout?.isCalledOff) return 'rolling-back';
  if (phase === 'rolling') return 'awaiting-stability';
  return phase === 'committing' || phase === 'done' ? 'completing' : 'executing';
}

export function stateOf({ phase, cause, rollout }: Transaction): RolloutState {
  if (phase === 'done') return cause?.type === 'cancelled' ? 'aborted' : cause ? 'failed' : 'saved';
  if (cause || rollout?.isCalledOff) return 'rolling-back';
  if (phase === 'staging' || phase === 'committing') return 'saving';
  if (phase !== 'rolling' || !rollout) return 'preparing';
  if (rollout.isPaused) return 'paused';
  const phases = (rollout.isResting ? rollout.holding : []).map(canaryPhase);
  return phases.includes('awaiting-promotion')
    ? 'awaiting-promotion'
    : phases.length > 0
      ? 'baking'
      : 'running';
}

/** An operator who sees that canaries wait may restart the master, so the journal must know it first. */
export function shownState(state: RolloutState, isKept: boolean): RolloutState {
  return !isKept && (state === 'baking' || state === 'awaiting-promotion') ? 'running' : state;
}

export function statusOf({ activity, title }: Write, state: RolloutState): RolloutStatus {
  const { id, subject, startedAt, waits } = activity;
  const waitingFor = waits.map(({ what }) => what);
  return { id, title, user: subject.caller.user, state, startedAt, waitingFor, groups: [], warnings: [] };
}

export function groupsOf({ rollout }: Transaction, hold: Hold): GroupStatus[] {
  const groups = rollout?.groups ?? [];
  const steps = [...new Set(groups.map(({ step }) => step))];
  const canaryOf = (group: GroupRecord): GroupStatus['canary'] => {
    const isCutShort = rollout?.isCalledOff && group.trial !== 'promoted';
    return { phase: isCutShort ? 'failed' : canaryPhase(group), ...hold.statusOf(group) };
  };
  return groups.map((group) => ({
    plan: group.plan,
    step: steps.indexOf(group.step) + 1,
    canary: group.plan.canary && canaryOf(group),
    servers: group.servers.map(({ host, server, state, isCanary = false, failure, revertFailure }) => ({
      host,
      server,
      state,
      isCanary,
      failure: [failure ?? [], revertFailure ?? []].flat().join('\n') || undefined,
    })),
  }));
}
