import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { parsePlan } from '../rollout/plan.ts';
import { field, isObject, type Value } from '../values/value.ts';
import { hashAt } from '../xml/codecs.ts';

/** `domain.xml` has no room for a plan, so it has no mapping. The store keeps plans in the content repository. */
const ROLLOUT_PLAN: ResourceDefinition = {
  type: 'rollout-plan',
  description: 'A rollout plan that operations may refer to by name.',
  attributes: {
    content: {
      type: 'OBJECT',
      description: 'The plan under the key rollout-plan, kept as it was sent.',
      required: true,
      check: planFault,
    },
  },
};

export const ROLLOUT_PLANS: ResourceDefinition = {
  type: 'management-client-content',
  name: 'rollout-plans',
  description: 'The stored rollout plans.',
  fixed: true,
  attributes: {
    hash: {
      type: 'BYTES',
      description: 'The SHA-1 under which the content repository holds them.',
      readOnly: true,
      min: 20,
      max: 20,
      xml: hashAt('management-client-content/rollout-plans'),
    },
  },
  children: [ROLLOUT_PLAN],
  xml: { path: '' },
};

function planFault(content: Value): string | undefined {
  const plan = field(content, 'rollout-plan');
  if (!isObject(content) || plan === null || Object.keys(content).length > 1) {
    return 'it must have the one key rollout-plan';
  }
  try {
    parsePlan(plan);
    return undefined;
  } catch (error) {
    if (error instanceof OperationError) return error.message;
    throw error;
  }
}
