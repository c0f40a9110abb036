import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource, resourceAt } from '../../shared/model/resource.ts';
import { type GroupPlan, parsePlan, type RolloutPlan } from '../../shared/rollout/plan.ts';
import { field } from '../../shared/values/value.ts';
import { PLANS } from '../store/stored-plans.ts';

/** The plan for a change that affects running servers in these groups. Throws an OperationError. */
export function planFor(
  asked: RolloutPlan | undefined,
  domain: Resource,
  groups: readonly string[],
): RolloutPlan {
  const sorted = [...new Set(groups)].sort();
  if (!asked) return defaultPlan(domain, sorted);
  const missing = sorted.filter((group) => !placeIn(asked, group));
  if (missing.length === 0) return asked;
  throw new OperationError(
    `The change affects running servers in groups that the rollout plan leaves out: ` +
      `${missing.join(', ')}. Add them to the plan.`,
  );
}

export function storedPlan(domain: Resource, name: string): RolloutPlan {
  const stored = resourceAt(domain, [...PLANS, ['rollout-plan', name]]);
  if (!stored)
    throw new OperationError(`There is no stored rollout plan named ${name}. Add it with rollout-plan add.`);
  return parsePlan(field(field(stored.attributes, 'content'), 'rollout-plan'));
}

/** Refuses a change that leaves a group with a default plan that it cannot use, unless it had that fault before. */
export function checkDefaultPlans(before: Resource, after: Resource): void {
  const faultIn = (domain: Resource, group: string): OperationError | undefined => {
    try {
      return void defaultOf(domain, group);
    } catch (error) {
      if (error instanceof OperationError) return error;
      throw error;
    }
  };
  for (const group of childrenOf(after, 'server-group').keys()) {
    const fault = faultIn(after, group);
    if (fault && fault.message !== faultIn(before, group)?.message) throw fault;
  }
}

interface Place {
  readonly step: number;
  readonly policy: GroupPlan;
  readonly acrossGroups: boolean;
}

/** Each group has the step and the policy that its own default gives it. With none it goes first, all at once. */
function defaultPlan(domain: Resource, groups: readonly string[]): RolloutPlan {
  const places = groups.map(
    (name): Place =>
      defaultOf(domain, name) ?? { step: 0, policy: { name, rolling: false }, acrossGroups: true },
  );
  const steps = [...new Set(places.map(({ step }) => step))].sort((a, b) => a - b);
  return {
    steps: steps.map((step) => places.filter((place) => place.step === step).map(({ policy }) => policy)),
    rollbackAcrossGroups: places.some(({ acrossGroups }) => acrossGroups),
  };
}

function defaultOf(domain: Resource, group: string): Place | undefined {
  const name = resourceAt(domain, [['server-group', group]])?.attributes['rollout-plan'];
  if (typeof name !== 'string') return undefined;
  const isStored = resourceAt(domain, [...PLANS, ['rollout-plan', name]]) !== undefined;
  const place = isStored ? placeIn(storedPlan(domain, name), group) : undefined;
  if (place) return place;
  throw new OperationError(
    `Group ${group} has the default rollout plan ${name}, which ` +
      `${isStored ? 'does not name that group' : 'is not stored'}. Store a plan for the group under that name ` +
      `with rollout-plan add, or change the group's attribute rollout-plan.`,
  );
}

function placeIn({ steps, rollbackAcrossGroups }: RolloutPlan, group: string): Place | undefined {
  const step = steps.findIndex((groups) => groups.some(({ name }) => name === group));
  const policy = steps[step]?.find(({ name }) => name === group);
  return policy && { step, policy, acrossGroups: rollbackAcrossGroups };
}
