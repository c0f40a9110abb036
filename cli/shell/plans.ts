import type { Address } from '../../shared/model/address.ts';
import { parsePlan } from '../../shared/rollout/plan.ts';
import { field, type ValueObject } from '../../shared/values/value.ts';
import { fieldsOf } from './results.ts';
import type { Shell } from './shell.ts';
import type { Headers } from './syntax/headers.ts';

export const PLAN_HEADER = 'rollout-plan';

export function storedPlanAddress(name: string): Address {
  return [
    ['management-client-content', 'rollout-plans'],
    ['rollout-plan', name],
  ];
}

/** Headers as they are sent. A stored plan is fetched here, so a missing one fails before any upload. */
export async function resolveHeaders(shell: Shell, { plain, rollout }: Headers): Promise<ValueObject> {
  if (!rollout) return plain;
  if (rollout.stored === undefined) return { [PLAN_HEADER]: rollout.plan, ...plain };
  const content = await shell.read(storedPlanAddress(rollout.stored), 'read-attribute', { name: 'content' });
  const plan = { ...Object.fromEntries(fieldsOf(field(content, PLAN_HEADER))), ...rollout.plan };
  parsePlan(plan);
  return { [PLAN_HEADER]: plan, ...plain };
}

/** One group after another and one server at a time. The first failure rolls all of them back. */
export function rollingPlan(groups: readonly string[]): ValueObject {
  return {
    'in-series': groups.map((group) => ({ 'server-group': { [group]: { 'rolling-to-servers': true } } })),
    'rollback-across-groups': true,
  };
}
