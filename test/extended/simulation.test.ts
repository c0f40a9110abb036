import { expect, test } from 'vitest';
import { describeFailure, seedsFrom, simulate } from '../simulation/runner.js';
import { SABOTAGES } from '../simulation/sabotages.ts';
import { SITUATIONS } from '../simulation/situations.ts';

const SEEDS = seedsFrom(1, 1000);
const LIMITS = { timeout: 900_000 };

test('a thousand seeds keep every guarantee, and meet every situation', LIMITS, async () => {
  const { failures, counts } = await simulate({ seeds: SEEDS, jobs: 2 });
  expect(failures.map(describeFailure)).toEqual([]);
  expect(SITUATIONS.filter((situation) => !counts[situation])).toEqual([]);
});

test.for(SABOTAGES)('$check fails where $fault', LIMITS, async ({ check, ...sabotage }) => {
  const { failures } = await simulate({ seeds: SEEDS, sabotage, until: check });
  expect(failures.map((failure) => failure.check)).toContain(check);
});

test('a sabotage whose source has changed is refused', async () => {
  const sabotage = { file: 'host-controller/due.ts', from: 'no such line', to: '' };
  await expect(simulate({ seeds: [1], sabotage })).rejects.toThrow('must have this exactly once');
});
