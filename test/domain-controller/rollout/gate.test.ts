import { expect, test } from 'vitest';
import { GateCount } from '../../../domain-controller/rollout/gate.ts';

function counted(...samples) {
  const count = new GateCount({ maxErrorPercentage: 5, minRequests: 100 });
  for (const [counter, requests, errors] of samples)
    count.add([{ host: 'h', server: 's', counter, requests, errors }]);
  return count;
}

test("the old version's errors are not the canary's", () => {
  expect(counted(['x', 900, 800], ['x', 1000, 805])).toMatchObject({ errors: 5, isShut: false, lacking: 0 });
});

test('a few early errors neither shut the gate nor open it', () => {
  expect(counted(['x', 0, 0], ['x', 5, 5])).toMatchObject({ isShut: false, lacking: 95 });
  expect(counted(['x', 0, 0], ['x', 6, 6]).isShut).toBe(true);
});

test('the count goes on across a reload of the balancer', () => {
  const count = counted(['x', 10, 0], ['x', 110, 4], ['y', 0, 0], ['y', 100, 7]);
  expect([count.isShut, count.describe()]).toEqual([
    true,
    'failed 11 of 200 requests (5.5%), and the plan allows 5%',
  ]);
});
