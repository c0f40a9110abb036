import { isWildcard, nameOf } from '../engine/places.ts';
import { withWarnings } from '../engine/warnings.ts';
import type { OperationDefinition, Place, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resource } from '../model/resource.ts';
import type { RolloutAccess, Steering } from '../rollout/rollouts.ts';
import { attributesOf, ROLLOUT_ATTRIBUTES } from './rollout-attributes.ts';

const READ_OUTCOME: OperationDefinition = {
  description: 'Says whether its change is saved. It answers for an id that is no longer listed, too.',
  kind: 'read',
  runtimeOnly: true,
  addressOnly: true,
  reply: {
    type: 'OBJECT',
    description: 'What has become of it.',
    fields: {
      saved: { type: 'BOOLEAN', description: 'Whether its change is saved.', required: true },
      absence: { type: 'STRING', description: 'Why it is not listed, if it is not.' },
    },
  },
  run(place) {
    const [rollouts, id] = [rolloutsOf(place), idOf(place)];
    const absence = rollouts.list().some((rollout) => rollout.id === id) ? null : rollouts.explainAbsence(id);
    return { result: { saved: rollouts.isSaved(id), absence } };
  },
};

/** `/core-service=management/rollout=ID`. Nothing here takes a lock. */
export const ROLLOUT: ResourceDefinition = {
  type: 'rollout',
  description: 'A change that is under way, or one of the newest that have ended.',
  attributes: ROLLOUT_ATTRIBUTES,
  operations: {
    pause: steering('pause', 'Lets the servers that are being updated finish, and takes no further one.'),
    resume: steering('resume', 'Lets a paused rollout go on.'),
    promote: steering('promote', 'Accepts the canaries, so that the rest of their groups follows.'),
    abort: steering('abort', 'Calls the rollout off. It answers at once, and the rollback follows.'),
    'read-outcome': READ_OUTCOME,
  },
  list: ({ scope }) => {
    const all = scope.rollouts?.list() ?? [];
    return new Map(all.map((rollout) => [rollout.id, resource(attributesOf(rollout, all, Date.now()))]));
  },
};

function steering(name: Steering, description: string): OperationDefinition {
  return {
    description,
    kind: 'runtime',
    addressOnly: true,
    reply: { type: 'BOOLEAN', description: 'Whether anything has changed. If not, a warning says why.' },
    async run(place) {
      const refusal = await rolloutsOf(place).steer(idOf(place), name, place.scope.caller);
      return refusal === undefined ? { result: true } : withWarnings({ result: false }, [refusal]);
    },
  };
}

function idOf(place: Place): string {
  if (isWildcard(nameOf(place))) throw new OperationError('Name one rollout, by its id.');
  return nameOf(place);
}

function rolloutsOf({ scope }: Place): RolloutAccess {
  if (scope.rollouts) return scope.rollouts;
  throw new OperationError('Only a running controller has rollouts.');
}
