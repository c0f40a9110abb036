import { expect, test } from 'vitest';
import { describeFailure, seedsFrom, simulate } from './runner.js';

test('a hundred seeds keep every guarantee', { timeout: 300_000 }, async () => {
  const { failures, counts } = await simulate({ seeds: seedsFrom(1, 100) });
  expect(failures.map(describeFailure)).toEqual([]);
  expect(counts['fault: master crashes']).toBeGreaterThan(0);
});

test('a seed has the same trace each time, whatever ran before it', { timeout: 300_000 }, async () => {
  const seeds = seedsFrom(1, 15);
  const first = await simulate({ seeds, traced: true });
  const second = await simulate({ seeds: seeds.toReversed(), traced: true });
  expect(second.traces.toReversed()).toEqual(first.traces);
  expect(new Set(first.traces).size).toBe(seeds.length);
});
