import type { RolloutState, Steering } from '../../shared/rollout/rollouts.ts';
import type { RolloutEvent } from '../rollout/events.ts';
import { isOnTrial } from '../rollout/group.ts';
import { stateOf } from './status.ts';
import type { Transaction } from './transaction.ts';

const OBSTACLES: Partial<Record<RolloutState, string>> = {
  waiting: 'has not begun yet',
  preparing: 'has not begun yet',
  'rolling-back': 'is being rolled back',
  saving: 'has reached all its servers, and is being saved',
  saved: 'has already ended, and its change is saved',
  failed: 'has already ended: it failed',
  aborted: 'has already ended: it was aborted',
};

/** Why a rollout in this state cannot be steered, in words that follow its name. */
export function obstacleIn(state: RolloutState): string | undefined {
  return OBSTACLES[state];
}

/** What an operator's word means to a transaction, or else why it means nothing. */
export function eventsFor(
  steering: Exclude<Steering, 'abort'>,
  transaction: Transaction,
): RolloutEvent[] | string {
  const { rollout } = transaction;
  const obstacle = obstacleIn(stateOf(transaction));
  if (obstacle !== undefined || !rollout) return obstacle ?? 'affects no server';
  const { holding, isPaused, groups } = rollout;
  if (steering === 'pause') {
    if (transaction.hasStaged) return 'has reached all its servers, and is about to be saved';
    return isPaused ? 'is already paused' : [{ type: 'paused' }];
  }
  if (steering === 'resume') {
    if (isPaused) return [{ type: 'resumed' }];
    return holding.length > 0
      ? 'is not paused. Its canary waits: rollout promote lets it go on'
      : 'is not paused';
  }
  if (holding.length > 0)
    return [
      ...holding.map(({ plan }) => ({ type: 'promoted', group: plan.name }) as const),
      { type: 'resumed' },
    ];
  const hint = isPaused ? '. It is paused: rollout resume lets it go on' : '';
  if (groups.some(isOnTrial)) return `has no canary that is up and waits to be promoted${hint}`;
  return `${groups.some(({ plan }) => plan.canary) ? 'has already been promoted' : 'has no canary'}${hint}`;
}
