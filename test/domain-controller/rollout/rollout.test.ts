import { expect, test } from 'vitest';
import { simulate } from './simulation.ts';

const rolling = (name, more = {}) => ({ name, rolling: true, ...more });

test('a group is rolled back once failures exceed its allowance', () => {
  const rollout = simulate([rolling('web', { maxFailedServers: 1 })], { web: 4 });
  rollout.succeed('web-1').fail('web-2').fail('web-3');
  expect(rollout.states()).toEqual(['rolled-back', 'failed', 'failed', 'waiting']);
  expect(rollout.verdict()).toBe('abort');
});

test('a percentage wins over a count, and is rounded down', () => {
  const rollout = simulate([{ name: 'web', maxFailedServers: 3, maxFailurePercentage: 24 }], { web: 4 });
  rollout.fail('web-1').succeed('web-2').succeed('web-3').succeed('web-4');
  expect(rollout.verdict()).toBe('abort');
});

test('a server that was already down goes first', () => {
  const rollout = simulate([rolling('web')], { web: 3 }, { down: ['web-3'] });
  expect(rollout.underWay()).toEqual(['update web-3']);
});

test('the next server waits until a failed one is back', () => {
  const rollout = simulate([rolling('web', { maxFailedServers: 1 })], { web: 2 }, { manualReverts: true });
  expect(rollout.fail('web-1').underWay()).toEqual(['revert web-1']);
  expect(rollout.reverted('web-1').underWay()).toEqual(['update web-2']);
});

test('a server that dies while the rollout still runs has failed after all', () => {
  const rollout = simulate([rolling('web'), { name: 'api' }], { web: 1, api: 1 });
  rollout.succeed('web-1').fail('web-1').succeed('api-1');
  expect(rollout.states()).toEqual(['failed', 'rolled-back']);
  expect(rollout.verdict()).toBe('abort');
});

test('rollback keeps the pace of the plan, from the last step to the first', () => {
  const rollout = simulate([rolling('web'), { name: 'api' }], { web: 2, api: 3 }, { manualReverts: true });
  rollout.succeed('web-1').succeed('web-2').succeed('api-1').succeed('api-2').fail('api-3');
  expect(rollout.underWay().sort()).toEqual(['revert api-1', 'revert api-2', 'revert api-3']);
  rollout.reverted('api-1').reverted('api-2').reverted('api-3');
  expect(rollout.underWay()).toEqual(['revert web-2']);
  expect(rollout.reverted('web-2').underWay()).toEqual(['revert web-1']);
});

test('a rollback that fails is tried once, and the rollout ends', () => {
  const rollout = simulate([rolling('web')], { web: 2 }, { manualReverts: true });
  rollout.succeed('web-1').fail('web-2').reverted('web-2').failToRevert('web-1');
  expect(rollout.states()).toEqual(['rollback-failed', 'failed']);
  expect(rollout.underWay()).toEqual([]);
  expect(rollout.verdict()).toBe('abort');
});

test('without rollback across groups, the model commits only if some server kept the change', () => {
  const plan = [{ name: 'web' }, { name: 'api' }];
  const run = () => simulate(plan, { web: 1, api: 1 }, { across: false }).fail('web-1');
  expect(run().succeed('api-1').verdict()).toBe('commit');
  expect(run().fail('api-1').verdict()).toBe('abort');
});

test('a server that was stopped meanwhile is no failure, and is not rolled back', () => {
  const rollout = simulate([rolling('web')], { web: 2 });
  rollout.succeed('web-1', 'skipped').fail('web-2');
  expect(rollout.log).toEqual(['update web-1', 'update web-2', 'revert web-2']);
});

test('a finished rollout can still be called off', () => {
  const rollout = simulate([{ name: 'web' }], { web: 2 })
    .succeed('web-1')
    .succeed('web-2');
  expect(rollout.callOff().states()).toEqual(['rolled-back', 'rolled-back']);
  expect(rollout.verdict()).toBe('abort');
});
