import { expect, test } from 'vitest';
import { checkDefaultPlans, planFor } from '../../../domain-controller/rollout/choice.ts';
import { waves } from '../../../domain-controller/rollout/waves.ts';
import { PLANS } from '../../../domain-controller/store/stored-plans.ts';
import { resource, withResource } from '../../../shared/model/resource.ts';

const CAREFUL = {
  'in-series': [{ 'server-group': { api: { 'batch-size': 2 } } }, { 'server-group': { web: { canary: 1 } } }],
};

function domainWith(defaults, stored = { careful: CAREFUL }) {
  let tree = withResource(resource(), PLANS, resource());
  for (const [name, plan] of Object.entries(stored))
    tree = withResource(
      tree,
      [...PLANS, ['rollout-plan', name]],
      resource({ content: { 'rollout-plan': plan } }),
    );
  for (const [group, name] of Object.entries(defaults))
    tree = withResource(tree, [['server-group', group]], resource({ 'rollout-plan': name }));
  return tree;
}

test('each group takes its step and its policy from its own default plan', () => {
  const targets = ['web', 'api', 'batch'].flatMap((group) =>
    [1, 2, 3].map((number) => ({ host: 'h', server: `${group}${number}`, group, down: false })),
  );
  const plan = planFor(undefined, domainWith({ web: 'careful', api: 'careful' }), ['web', 'api', 'batch']);
  const order = waves(plan, targets).map((it) => [
    it.step,
    it.plan.name,
    it.waves.map(({ length }) => length),
    it.holdsAfter,
  ]);
  expect(order).toEqual([
    [1, 'api', [2, 1], undefined],
    [1, 'batch', [3], undefined],
    [2, 'web', [1, 2], 1],
  ]);
});

test('a plan in the request wins over the defaults', () => {
  const asked = { steps: [[{ name: 'web', rolling: false }]], rollbackAcrossGroups: true };
  expect(planFor(asked, domainWith({ web: 'careful' }), ['web'])).toBe(asked);
});

test('a default plan must be stored and name its group, but a fault that was there blocks no other change', () => {
  const sound = domainWith({ web: 'careful' });
  const broken = domainWith({ web: 'careful' }, {});
  expect(() => checkDefaultPlans(sound, broken)).toThrow('default rollout plan careful, which is not stored');
  expect(() => checkDefaultPlans(sound, domainWith({ batch: 'careful' }))).toThrow(
    'does not name that group',
  );
  expect(() => checkDefaultPlans(broken, domainWith({ web: 'careful', api: null }, {}))).not.toThrow();
  expect(() => planFor(undefined, broken, ['web'])).toThrow('is not stored');
});
