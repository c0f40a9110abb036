import { expect, test } from 'vitest';
import { parsePlan } from '../../../shared/rollout/plan.ts';

const one = (policy) => ({ 'in-series': [{ 'server-group': { a: policy } }] });

test('strings stand for numbers and booleans, and rollback across groups is on when left out', () => {
  expect(parsePlan(one({ 'rolling-to-servers': 'TRUE', 'max-failure-percentage': '20' }))).toEqual({
    steps: [[{ name: 'a', rolling: true, maxFailurePercentage: 20 }]],
    rollbackAcrossGroups: true,
  });
});

test('a batch makes a group rolling, and a gate wants a hundred requests unless it says otherwise', () => {
  const policy = { 'batch-size': '25%', canary: '2', 'bake-time': '1.5m', 'max-error-percentage': '0.5%' };
  expect(parsePlan(one(policy)).steps[0][0]).toEqual({
    name: 'a',
    rolling: true,
    batch: { percentage: 25 },
    canary: { servers: 2, bakeTime: 90_000, gate: { maxErrorPercentage: 0.5, minRequests: 100 } },
  });
});

test.each([
  [one({ 'batch-size': 0 }), 'batch-size of group a must be'],
  [one({ 'batch-size': '101%' }), 'batch-size of group a must be'],
  [one({ 'batch-size': 2, 'rolling-to-servers': false }), 'and also rolling-to-servers=false'],
  [one({ canary: 0 }), 'canary of group a must be a whole number from 1'],
  [one({ canary: true }), 'canary of group a must be a whole number from 1'],
  [one({ canary: 1, 'bake-time': 30 }), 'a duration such as 30s'],
  [one({ 'bake-time': '30s' }), 'bake-time of group a has no effect without canary'],
  [one({ 'max-error-percentage': 5 }), 'has no effect without canary'],
  [one({ canary: 1, 'min-requests': 5 }), 'has no effect without max-error-percentage'],
  [one({ canary: 1, 'max-error-percentage': 100 }), 'from 0 to under 100'],
  [one({ canary: 1, 'max-error-percentage': 'few' }), 'from 0 to under 100'],
  [one({ rolling: true }), 'group a has the unknown key rolling'],
  [one({ 'max-failure-percentage': 101 }), 'from 0 to 100'],
  [one({ 'max-failed-servers': -1 }), 'max-failed-servers of group a'],
  [one({ 'rolling-to-servers': 'yes' }), 'true or false'],
  [{ ...one(null), 'rollback-across-group': false }, 'unknown key rollback-across-group'],
  [{ 'in-series': [] }, 'at least one step'],
  [{ 'in-series': [{ 'server-group': { a: null, b: null } }] }, 'use concurrent-groups'],
  [{ 'in-series': [{ 'server-group': { a: null } }, { 'concurrent-groups': { a: null } }] }, 'group a twice'],
  ['careful', 'must be an object'],
])('%j is refused', (plan, fault) => {
  expect(() => parsePlan(plan)).toThrow(fault);
});
