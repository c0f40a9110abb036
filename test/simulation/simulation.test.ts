import { expect, test } from 'vitest';
import { describeFailure, seedsFrom, simulate } from './runner.js';

test('a hundred seeds keep every guarantee', { timeout: 300_000 }, async () => {
  const { failures, counts } = await simulate({ seeds: seedsFrom(1, 100) });
  expect(failures.map(describeFailure)).toEqual([]);
  expect(counts['fault: master crashes']).toBeGreaterThan(0);
});

test.for([
  [
    2413,
    "an adopted server that is serving waits for its turn, though its record does not say that it's healthy",
  ],
  [14112, 'a host that registers with an adopted trial holds up its group'],
  [11408, 'a turn waits for a host that drops out while another is awaited'],
  [41424, 'a turn lapses with the link'],
  [51099, 'a change that a cut-off host could not preview cannot deadlock with a rollback'],
  [56425, 'a change that a cut-off host could not preview locks its groups'],
  [30198, "a write at a restarted slave's own port cannot deadlock with a rollback"],
  [216, "the master's own host drains, though a balancer's host has joined before it"],
  [1362, 'a frozen controller does not fail a process that is ready'],
])('seed %d: %s', async ([seed]) => {
  expect((await simulate({ seeds: [seed] })).failures.map(describeFailure)).toEqual([]);
});

test('a seed has the same trace each time, whatever ran before it', { timeout: 300_000 }, async () => {
  const seeds = seedsFrom(1, 15);
  const first = await simulate({ seeds, traced: true });
  const second = await simulate({ seeds: seeds.toReversed(), traced: true });
  expect(second.traces.toReversed()).toEqual(first.traces);
  expect(new Set(first.traces).size).toBe(seeds.length);
});
