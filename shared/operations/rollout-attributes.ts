import type { AttributeDefinition, ValueDefinition } from '../model/definition.ts';
import type { CanaryPhase, GroupStatus, RolloutState, RolloutStatus } from '../rollout/rollouts.ts';
import type { ValueObject } from '../values/value.ts';

const STATES: readonly RolloutState[] = [
  'waiting',
  'preparing',
  'running',
  'paused',
  'baking',
  'awaiting-promotion',
  'rolling-back',
  'saving',
  'saved',
  'failed',
  'aborted',
];
const PHASES: readonly CanaryPhase[] = ['updating', 'baking', 'awaiting-promotion', 'promoted', 'failed'];

const CANARY: ValueDefinition = {
  type: 'OBJECT',
  description: 'Its canaries, where the plan has any.',
  fields: {
    phase: { type: 'STRING', description: 'How far they have come.', required: true, allowed: PHASES },
    'bake-time-left': { type: 'LONG', description: 'In milliseconds, while they bake.' },
    requests: { type: 'LONG', description: 'How many the gate has counted.' },
    errors: { type: 'LONG', description: 'How many of those were answered with a 5xx status.' },
    'min-requests': { type: 'INT', description: 'How many requests the gate needs.' },
    'max-error-percentage': { type: 'DOUBLE', description: 'The share of errors that the gate allows.' },
  },
};

export const ROLLOUT_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  title: { type: 'STRING', description: "Its operations' addresses and names.", required: true },
  caller: { type: 'STRING', description: 'The user who sent it.', required: true },
  state: {
    type: 'STRING',
    description: 'How far it has come. It ends as saved, failed or aborted.',
    required: true,
    allowed: STATES,
  },
  'start-time': { type: 'LONG', description: 'In milliseconds since 1970.', required: true },
  'end-time': { type: 'LONG', description: 'In milliseconds since 1970, once it has ended.' },
  'elapsed-time': {
    type: 'LONG',
    description: 'Milliseconds from its start to its end, or to now.',
    required: true,
  },
  'waiting-for': texts('What it waits for now.', 'One wait, in words.'),
  'blocked-by': texts('The other rollouts that hold what it needs.', 'An id.'),
  groups: {
    type: 'LIST',
    description: "The groups with affected servers, in the plan's order.",
    required: true,
    items: {
      type: 'OBJECT',
      description: 'A group.',
      fields: {
        name: { type: 'STRING', description: 'Its name.', required: true },
        step: { type: 'INT', description: 'Its step in the plan, counted from 1.', required: true },
        canary: CANARY,
      },
    },
  },
  servers: {
    type: 'LIST',
    description: 'The affected servers, by group and in the order of their turns.',
    required: true,
    items: {
      type: 'OBJECT',
      description: 'A server.',
      fields: {
        group: { type: 'STRING', description: 'Its group.', required: true },
        host: { type: 'STRING', description: 'Its host.', required: true },
        server: { type: 'STRING', description: 'Its name.', required: true },
        state: { type: 'STRING', description: 'What the rollout has done to it so far.', required: true },
        canary: { type: 'BOOLEAN', description: 'Whether it is a canary.', required: true },
        failure: { type: 'STRING', description: 'Why it has failed.' },
      },
    },
  },
  failure: { type: 'STRING', description: 'Why it was not saved.' },
  warnings: texts('The warnings of its response.', 'A warning.'),
};

/** `all` are the rollouts that this one may wait for. */
export function attributesOf(
  rollout: RolloutStatus,
  all: readonly RolloutStatus[],
  now: number,
): ValueObject {
  const { title, user, state, startedAt, endedAt, waitingFor, groups, failure = null, warnings } = rollout;
  const blockers = all.filter(({ id }) => id !== rollout.id && waitingFor.some((what) => what.includes(id)));
  return {
    title,
    caller: user,
    state,
    'start-time': long(startedAt),
    'end-time': long(endedAt),
    'elapsed-time': long((endedAt ?? now) - startedAt),
    'waiting-for': waitingFor,
    'blocked-by': blockers.map(({ id }) => id),
    groups: groups.map((group) => ({
      name: group.plan.name,
      step: group.step,
      canary: canaryOf(group, now),
    })),
    servers: groups.flatMap(serversOf),
    failure,
    warnings,
  };
}

function canaryOf({ canary, plan }: GroupStatus, now: number): ValueObject | null {
  if (!canary) return null;
  const gate = plan.canary?.gate;
  return {
    phase: canary.phase,
    'bake-time-left': canary.bakedAt === undefined ? null : long(canary.bakedAt - now),
    requests: long(canary.requests),
    errors: long(canary.errors),
    'min-requests': gate?.minRequests ?? null,
    'max-error-percentage': gate?.maxErrorPercentage ?? null,
  };
}

function serversOf({ plan, servers }: GroupStatus): ValueObject[] {
  return servers.map(({ host, server, state, isCanary, failure = null }) => ({
    group: plan.name,
    host,
    server,
    state,
    canary: isCanary,
    failure,
  }));
}

function texts(description: string, ofItem: string): AttributeDefinition {
  return { type: 'LIST', description, required: true, items: { type: 'STRING', description: ofItem } };
}

function long(amount: number | undefined): bigint | null {
  return amount === undefined ? null : BigInt(Math.max(0, Math.round(amount)));
}
