import { expect, test } from 'vitest';
import { simulate } from './simulation.ts';

const canary = (more = {}) => ({ name: 'web', canary: { servers: 1 }, ...more });
const TAKEN = { past: 'taken' };

test.for([
  [{ count: 2 }, 5, 2],
  [{ percentage: 50 }, 5, 2],
  [{ percentage: 1 }, 5, 1],
  [{ count: 9 }, 5, 5],
])('a batch of %j in a group of %d has %d servers', ([batch, size, wanted]) => {
  expect(simulate([{ name: 'web', rolling: true, batch }], { web: size }).underWay()).toHaveLength(wanted);
});

test('a batch ends as a whole before the next begins, on the way back too', () => {
  const rollout = simulate(
    [{ name: 'web', rolling: true, batch: { count: 2 } }],
    { web: 6 },
    { manualReverts: true },
  );
  expect(rollout.succeed('web-1').underWay()).toEqual(['update web-2']);
  rollout.succeed('web-2').succeed('web-3').fail('web-4').reverted('web-4');
  expect(rollout.underWay()).toEqual(['revert web-3', 'revert web-2']);
});

test('a canary holds up its group and the later steps until it is promoted', () => {
  const rollout = simulate([canary(), { name: 'api' }], { web: 3, api: 1 }).succeed('web-1');
  expect([rollout.holding(), rollout.underWay(), rollout.isResting()]).toEqual([['web'], [], true]);
  expect(rollout.tell('promoted', { group: 'web' }).underWay()).toEqual(['update web-2', 'update web-3']);
});

test('a group of canaries alone is not saved before its promotion', () => {
  const rollout = simulate([canary()], { web: 1 }).succeed('web-1');
  expect(rollout.verdict()).toBeUndefined();
  expect(rollout.tell('promoted', { group: 'web' }).verdict()).toBe('commit');
});

test('a canary that fails takes its group with it, whatever the allowance', () => {
  const rollout = simulate([canary({ maxFailedServers: 2 })], { web: 3 })
    .succeed('web-1')
    .fail('web-1');
  expect([rollout.states(), rollout.verdict()]).toEqual([['failed', 'waiting', 'waiting'], 'abort']);
});

test('a rejected canary is rolled back', () => {
  const rollout = simulate([canary()], { web: 2 }).succeed('web-1');
  rollout.tell('rejected', { group: 'web', reason: 'errors' });
  expect([rollout.states(), rollout.verdict()]).toEqual([['rolled-back', 'waiting'], 'abort']);
});

test.for(['skipped', 'restart-required', 'reload-required'])(
  'a server that is %s is no canary',
  (outcome) => {
    const rollout = simulate([canary()], { web: 2 }).succeed('web-1', outcome);
    expect(rollout.underWay()).toEqual(['update web-2']);
    expect(rollout.succeed('web-2', outcome).verdict()).toBe('commit');
  },
);

test('a pause lets a server finish, begins no other, and holds up the verdict', () => {
  const rollout = simulate([{ name: 'web', rolling: true }], { web: 2 }).tell('paused');
  expect(rollout.isResting()).toBe(false);
  expect([rollout.succeed('web-1').underWay(), rollout.isResting()]).toEqual([[], true]);
  expect(rollout.tell('resumed').tell('paused').succeed('web-2').verdict()).toBeUndefined();
  expect(rollout.tell('resumed').verdict()).toBe('commit');
});

test('a pause does not hold up a rollback', () => {
  const rollout = simulate([{ name: 'web', rolling: true }], { web: 3 })
    .succeed('web-1')
    .tell('paused');
  expect([rollout.fail('web-2').states(), rollout.verdict()]).toEqual([
    ['rolled-back', 'failed', 'waiting'],
    'abort',
  ]);
});

test('after a restart nothing moves until the hosts have said how things stand', () => {
  const rollout = simulate([{ name: 'web', rolling: true }], { web: 3 })
    .tell('paused')
    .restart();
  expect(rollout.tell('resumed').underWay()).toEqual([]);
  expect(rollout.found({ 'web-1': TAKEN }).underWay()).toEqual(['update web-2']);
});

test('a canary that was lost with a restart is tried again, and one that failed meanwhile counts', () => {
  const restarted = () => simulate([canary()], { web: 2 }).succeed('web-1').restart();
  expect(restarted().found({ 'web-1': TAKEN }).holding()).toEqual(['web']);
  expect(restarted().found({}).underWay()).toEqual(['update web-1']);
  expect(restarted().found({ 'web-1': null }).underWay()).toEqual(['update web-2']);
  expect(
    restarted()
      .found({ 'web-1': { failure: 'died' } })
      .verdict(),
  ).toBe('abort');
  expect(
    restarted()
      .found({ 'web-1': { past: 'undone' } })
      .verdict(),
  ).toBe('abort');
});

test('a group that has lost every server during its hold still waits for an operator', () => {
  const rollout = simulate([canary()], { web: 1 }).succeed('web-1').restart().found({ 'web-1': null });
  expect([rollout.holding(), rollout.verdict()]).toEqual([['web'], undefined]);
});
