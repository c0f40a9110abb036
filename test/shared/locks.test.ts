import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { lockFor, Locks } from '../../shared/locks.ts';

test('claims on other keys pass, and those on the same key keep their order', async () => {
  const locks = new Locks();
  const granted = [];
  const claim = (name, keys) => locks.acquire(keys).then((lease) => (granted.push(name), lease));
  const first = await claim('first', ['a']);
  const both = claim('both', ['a', 'b']);
  claim('later', ['b']);
  claim('apart', ['c']);
  await tick();
  expect(granted).toEqual(['first', 'apart']);

  first.release();
  (await both).release();
  await tick();
  expect(granted).toEqual(['first', 'apart', 'both', 'later']);
});

test('a claim that gives up lets those behind it through', async () => {
  const locks = new Locks();
  await locks.acquire(['a']);
  const patience = new AbortController();
  const waiting = locks.acquire(['a', 'b'], patience.signal);
  const behind = locks.acquire(['b']);
  patience.abort(new Error('enough'));
  await expect(waiting).rejects.toThrow('enough');
  expect((await behind).covers(['b'])).toBe(true);
});

test('a plan that has grown while it waited is locked again in full', async () => {
  const plans = [['a'], ['a', 'b'], ['a', 'b']];
  const { lease } = await lockFor(
    new Locks(),
    async () => plans.shift(),
    (keys) => keys,
  );
  expect(lease.covers(['a', 'b'])).toBe(true);
});

test('a claim that waits for a resting holder is overtaken, and still waits for whoever overtook it', async () => {
  const locks = new Locks();
  const granted = [];
  const claim = (name, keys) => locks.acquire(keys).then((lease) => (granted.push(name), lease));
  const paused = await claim('paused', ['a']);
  claim('both', ['a', 'b']);
  const later = claim('later', ['b']);
  paused.setResting(true);
  await later;
  paused.release();
  await tick();
  expect(granted).toEqual(['paused', 'later']);

  (await later).release();
  await tick();
  expect(granted).toEqual(['paused', 'later', 'both']);
});
