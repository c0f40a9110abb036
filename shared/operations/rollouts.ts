import { isWildcard, nameOf } from '../engine/places.ts';
import { withWarnings } from '../engine/warnings.ts';
import type { OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resource } from '../model/resource.ts';
import type { Steering } from '../rollout/rollouts.ts';
import { attributesOf, ROLLOUT_ATTRIBUTES } from './rollout-attributes.ts';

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
      const { rollouts, caller } = place.scope;
      const id = nameOf(place);
      if (isWildcard(id)) throw new OperationError(`Name the one rollout to ${name}, by its id.`);
      if (!rollouts) throw new OperationError('Only a running controller has rollouts.');
      const isListed = rollouts.list().some((rollout) => rollout.id === id);
      const refusal = isListed ? await rollouts.steer(id, name, caller) : rollouts.explainAbsence(id);
      return refusal === undefined ? { result: true } : withWarnings({ result: false }, [refusal]);
    },
  };
}
