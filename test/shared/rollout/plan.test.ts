import { expect, test } from 'vitest';
import { parsePlan } from '../../../shared/rollout/plan.ts';

const one = (policy) => ({ 'in-series': [{ 'server-group': { a: policy } }] });

test('strings stand for numbers and booleans, and rollback across groups is on when left out', () => {
  expect(parsePlan(one({ 'rolling-to-servers': 'TRUE', 'max-failure-percentage': '20' }))).toEqual({
    steps: [[{ name: 'a', rolling: true, maxFailurePercentage: 20 }]],
    rollbackAcrossGroups: true,
  });
});

test.each([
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
