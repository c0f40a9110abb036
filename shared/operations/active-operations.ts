import type { Activities, Activity } from '../activities.ts';
import { nameOf } from '../engine/places.ts';
import { addressValue } from '../engine/request.ts';
import { withWarnings } from '../engine/warnings.ts';
import type { OperationDefinition, Place, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resource } from '../model/resource.ts';
import type { Definitions } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';

const NAME = 'management-operations';

const CANCEL: OperationDefinition = {
  description: 'Calls the operation off. A change is rolled back, and its caller is answered after that.',
  kind: 'runtime',
  addressOnly: true,
  reply: { type: 'BOOLEAN', description: 'Whether it was called off. If not, a warning says why.' },
  run: (place) => {
    const id = nameOf(place);
    if (id === '*') throw new OperationError('Name the one operation to cancel, by its id.');
    const refusal = activitiesOf(place).cancel(id, place.scope.caller);
    return refusal === undefined ? { result: true } : withWarnings({ result: false }, [refusal]);
  },
};

const ACTIVE_OPERATION: ResourceDefinition = {
  type: 'active-operation',
  description: 'An operation that this controller is running. A change has the same id on every host.',
  attributes: {
    operation: { type: 'STRING', description: 'Its name.', required: true },
    address: { type: 'OBJECT', description: 'The resource that it runs on.', required: true },
    caller: { type: 'STRING', description: 'The user who sent it.', required: true },
    'read-only': { type: 'BOOLEAN', description: 'Whether it only reads.', required: true },
    'execution-status': {
      type: 'STRING',
      description: 'How far it has come.',
      required: true,
      allowed: ['executing', 'awaiting-other-operation', 'awaiting-stability', 'completing', 'rolling-back'],
    },
    'running-time': { type: 'LONG', description: 'Nanoseconds since it began.', required: true },
    'exclusive-running-time': {
      type: 'LONG',
      description: 'Nanoseconds since it took its locks, or -1 while it has none.',
      required: true,
    },
    cancelled: { type: 'BOOLEAN', description: 'Whether it has been called off.', required: true },
    'domain-rollout': {
      type: 'BOOLEAN',
      description: "Whether it is a slave's share of a change that the master runs.",
      required: true,
    },
    'domain-uuid': { type: 'STRING', description: 'Its id, once it holds locks as a change.' },
    'waiting-for': {
      type: 'LIST',
      description: 'What it waits for now, the longest wait first.',
      required: true,
      items: {
        type: 'OBJECT',
        description: 'One wait.',
        fields: {
          what: { type: 'STRING', description: 'What is awaited, in words.', required: true },
          host: { type: 'STRING', description: 'The host that has to answer, if one does.' },
          'waiting-time': { type: 'LONG', description: 'Nanoseconds since it began.', required: true },
        },
      },
    },
  },
  operations: { cancel: CANCEL },
  list: ({ scope: { activities } }) =>
    new Map(activities?.list().map((each) => [each.id, resource(attributesOf(each, activities))])),
};

const STABILITY_TIMEOUT: Definitions = {
  'stability-timeout': {
    type: 'INT',
    description: 'For how many seconds it must have held its locks and waited for one and the same thing.',
    default: 15,
    min: 0,
  },
};

const FIND_NON_PROGRESSING: OperationDefinition = {
  description: 'Finds the oldest change that holds locks and does not move on.',
  kind: 'read',
  runtimeOnly: true,
  parameters: STABILITY_TIMEOUT,
  reply: { type: 'STRING', description: 'Its id, or undefined.' },
  run: (place, parameters) => ({ result: stalled(place, parameters)[0]?.id ?? null }),
};

const CANCEL_NON_PROGRESSING: OperationDefinition = {
  description: 'Cancels the oldest change that holds locks, does not move on, and can still be cancelled.',
  kind: 'runtime',
  parameters: STABILITY_TIMEOUT,
  reply: { type: 'STRING', description: 'Its id.' },
  run: (place, parameters) => {
    const refusals: string[] = [];
    for (const activity of stalled(place, parameters)) {
      const refusal = activity.cancel(place.scope.caller);
      if (refusal === undefined) return { result: activity.id };
      refusals.push(refusal);
    }
    const seconds = Number(parameters['stability-timeout']);
    throw new OperationError(
      refusals.join('\n') ||
        `No change has stood still with its locks for ${seconds} s. Nothing was cancelled.`,
    );
  },
};

/** `/host=H/core-service=management/service=management-operations`. Nothing here takes a lock. */
export const MANAGEMENT_OPERATIONS: ResourceDefinition = {
  type: 'service',
  name: NAME,
  description: 'The operations that this controller is running.',
  attributes: {},
  children: [ACTIVE_OPERATION],
  operations: {
    'find-non-progressing-operation': FIND_NON_PROGRESSING,
    'cancel-non-progressing-operation': CANCEL_NON_PROGRESSING,
  },
  list: () => new Map([[NAME, resource()]]),
};

function attributesOf(activity: Activity, activities: Activities): ValueObject {
  const { id, subject, status, startedAt, lockedAt, signal, waits } = activity;
  const nanosecondsSince = (time: number): bigint => BigInt(Math.round(activities.since(time))) * 1_000_000n;
  return {
    operation: subject.name,
    address: addressValue(subject.address),
    caller: subject.caller.user,
    'read-only': subject.readOnly === true,
    'execution-status': status,
    'running-time': nanosecondsSince(startedAt),
    'exclusive-running-time': lockedAt === undefined ? -1n : nanosecondsSince(lockedAt),
    cancelled: signal.aborted,
    // The share of a change is the one kind of activity that is locked without a lease of its own.
    'domain-rollout': lockedAt !== undefined && activity.locks === undefined,
    'domain-uuid': lockedAt === undefined ? null : id,
    'waiting-for': waits.map(({ what, host = null, since }) => ({
      what,
      host,
      'waiting-time': nanosecondsSince(since),
    })),
  };
}

/** A long rollout that goes from server to server holds its locks all along, and is not stalled. */
function stalled(place: Place, parameters: ValueObject): Activity[] {
  const patience = Number(parameters['stability-timeout']) * 1000;
  const activities = activitiesOf(place);
  return activities.list().filter((activity) => {
    const { lockedAt, waits } = activity;
    if (lockedAt === undefined || activity.isResting) return false;
    return activities.since(Math.max(lockedAt, waits[0]?.since ?? lockedAt)) >= patience;
  });
}

function activitiesOf({ scope }: Place): Activities {
  if (scope.activities) return scope.activities;
  throw new OperationError('Only a running controller has active operations.');
}
