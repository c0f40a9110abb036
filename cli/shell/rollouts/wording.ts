// What the shell says of a rollout. A command to type stands at the end of a line, so it is easy to copy.
import type { RolloutState } from '../../../shared/rollout/rollouts.ts';
import { duration } from '../terminal/duration.ts';
import { type Canary, type Rollout, updatedCount } from './rollout.ts';

const SHORT_ID = 8;

const PREDICATES: Readonly<Record<RolloutState, string>> = {
  waiting: 'waits for its turn',
  preparing: 'is being prepared',
  running: 'is running',
  paused: 'is paused',
  baking: 'lets its canaries bake',
  'awaiting-promotion': 'waits for promotion',
  'rolling-back': 'is rolling back',
  saving: 'is being saved',
  saved: 'is saved',
  failed: 'has failed',
  aborted: 'was aborted',
};

export function shortId(id: string): string {
  return id.slice(0, SHORT_ID);
}

export function headline({ id, state }: Rollout): string {
  return `Rollout ${shortId(id)} ${PREDICATES[state]}.`;
}

export function howToFollow(id: string): string {
  return `To follow it, run: rollout watch ${shortId(id)}`;
}

export function howToAbort(id: string): string {
  return `To go back, run: rollout abort ${shortId(id)}`;
}

/** A master that has restarted may know it only by its whole id. */
export function howToFindOut(id: string): string {
  return `To see what becomes of the rollout, run:\nrollout watch ${id}`;
}

export function goesOn(id: string, what: 'rollout' | 'rollback' = 'rollout'): string {
  return `The ${what} goes on. ${howToFollow(id)}`;
}

/**
 * Why it stands still, and what moves it. Empty while it moves by itself. The lines change only when
 * that does, so a log can have each version of them.
 */
export function standstill(rollout: Rollout, others: readonly Rollout[]): string[] {
  const { id, state, blockedBy } = rollout;
  if (blockedBy.length > 0) return others.filter((other) => blockedBy.includes(other.id)).flatMap(blocker);
  if (state === 'baking') return [headline(rollout)];
  const onward = onwardCommand(rollout);
  if (!onward) return [];
  return [headline(rollout), `To go on, run: ${onward}`, howToAbort(id)];
}

/** A line for each group whose canaries are on trial. */
export function trials({ canaries }: Rollout): string[] {
  return canaries
    .filter(({ phase }) => phase === 'baking' || phase === 'awaiting-promotion')
    .map((canary) => `Canaries of ${canary.group}: ${[baking(canary), ...counts(canary)].join(', ')}.`);
}

/** Such as `2 of 6 servers`. */
export function share(rollout: Rollout): string {
  return `${updatedCount(rollout)} of ${counted(rollout.servers.length, 'server')}`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

function onwardCommand({ id, state }: Rollout): string | undefined {
  if (state === 'paused') return `rollout resume ${shortId(id)}`;
  return state === 'awaiting-promotion' ? `rollout promote ${shortId(id)}` : undefined;
}

function blocker(other: Rollout): string[] {
  const { id, caller, title, groups, state } = other;
  const held = groups.length > 0 ? groups.join(', ') : 'the same groups';
  const onward = onwardCommand(other);
  return [
    `Waiting for rollout ${shortId(id)} by ${caller}, which holds ${held}: ${title}`,
    ...(onward ? [`That one ${PREDICATES[state]}. To let it go on, run: ${onward}`] : []),
  ];
}

function baking({ phase, bakeTimeLeft = 0, requests = 0, minRequests = 0 }: Canary): string {
  if (phase === 'awaiting-promotion') return 'ready for promotion';
  if (bakeTimeLeft > 0) return `${duration(bakeTimeLeft + 999)} left to bake`;
  return requests < minRequests ? `baked, but the gate needs ${counted(minRequests, 'request')}` : 'baking';
}

function counts({ requests, errors = 0 }: Canary): string[] {
  return requests === undefined ? [] : [`${counted(errors, 'error')} in ${counted(requests, 'request')}`];
}
