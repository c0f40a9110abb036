import { randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { request, startDomain } from '../support/domain.ts';
import { operationsOn, PATIENT, warningsOf } from '../support/operations.ts';
import {
  deployEach,
  hold,
  pauseAfter,
  reaches,
  replaceIn,
  rolloutAt,
  serverReaches,
} from '../support/rollouts.ts';

const ROLLING = { 'rolling-to-servers': true };
const CANARY = { canary: 1 };
const cancelOf = (id) => `${operationsOn('master')}/active-operation=${id}:cancel`;

/** Each way succeeds only where it has called the rollout off. */
const WAYS = {
  async abort(domain, id, more = '') {
    const { exitCode, stdout } = await domain.cli(`rollout abort ${id.slice(0, 8)} ${more}`);
    expect([exitCode, stdout]).toEqual([0, expect.stringMatching(more ? /is being aborted/ : /was aborted/)]);
  },
  cancel: async (domain, id) => expect(await domain.must(cancelOf(id))).toBe(true),
};

test.each(['abort', 'cancel'])('%s is honoured in every state that is not final', async (way) => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] }, PATIENT);
  await deployEach(domain, 'a');
  const saved = domain.xml('master', 'domain.xml');
  const callOff = ({ id }, more) => WAYS[way](domain, id, more);
  async function expectUndone(response) {
    expect(await response).toMatchObject({ outcome: 'cancelled' });
    await expect.poll(domain.served).toEqual({ v1: 'a1 a2' });
    expect(domain.xml('master', 'domain.xml')).toBe(saved);
  }

  const canary = replaceIn(domain, 'a', 'canary', CANARY);
  const awaiting = await reaches(domain, 'awaiting-promotion');
  const queued = replaceIn(domain, 'a', 'queued', ROLLING);
  await callOff(await reaches(domain, 'waiting'));
  expect(await queued).toMatchObject({ outcome: 'cancelled' });
  expect(await domain.served()).toEqual({ canary: 'a1', v1: 'a2' });
  await callOff(awaiting);
  await expectUndone(canary);

  const baking = replaceIn(domain, 'a', 'baking', { ...CANARY, 'bake-time': '60m' });
  await callOff(await reaches(domain, 'baking'));
  await expectUndone(baking);

  const first = hold(domain, 'a1', 'paused');
  const paused = replaceIn(domain, 'a', 'paused', ROLLING, first.options);
  await callOff(await pauseAfter(domain, 'a1', first));
  await expectUndone(paused);

  // A promotion is no verdict: the rollout is running again, and goes back as a whole.
  const promoted = replaceIn(domain, 'a', 'promoted', CANARY, hold(domain, 'a2', 'promoted').options);
  await domain.must(`${rolloutAt((await reaches(domain, 'awaiting-promotion')).id)}:promote`);
  const running = await serverReaches(domain, 'a2', 'updating');
  expect(running.state).toBe('running');
  await callOff(running);
  await expectUndone(promoted);

  await domain.controllers.slave.freeze();
  const preparing = replaceIn(domain, 'a', 'preparing', ROLLING);
  await callOff(await reaches(domain, 'preparing'), '--detach');
  await domain.controllers.slave.thaw();
  await expectUndone(preparing);
});

test('abort and cancel change nothing when idle, twice, or once a promoted rollout is saved, and say why', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] }, PATIENT);
  async function expectRefusal(response, reason) {
    expect(response).toMatchObject({ outcome: 'success', result: false });
    expect(warningsOf(response)).toMatch(reason);
  }
  async function expectBothRefused(id, reason) {
    const aborted = await domain.cli(`rollout abort ${id}`);
    expect(aborted).toMatchObject({ exitCode: 1, stdout: expect.stringMatching(reason) });
    await expectRefusal(await domain.execute(cancelOf(id)), reason);
  }

  expect(await domain.cli('rollout abort')).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('No rollout is under way, so there is nothing to abort.'),
  });
  await expectBothRefused(randomUUID(), /^No \w+ (has|with) the id/);
  await deployEach(domain, 'a');

  const undone = replaceIn(domain, 'a', 'v2', CANARY);
  const { id } = await reaches(domain, 'awaiting-promotion');
  const steps = [`${rolloutAt(id)}:abort`, `${rolloutAt(id)}:abort`, cancelOf(id)].map((it) => request(it));
  const thrice = await domain.must('/:composite', { steps });
  expect(thrice['step-1'].result).toBe(true);
  await expectRefusal(thrice['step-2'], /already|being rolled back/);
  await expectRefusal(thrice['step-3'], /already/);
  expect(await undone).toMatchObject({ outcome: 'cancelled' });
  await expectBothRefused(id, /already|being rolled back/);
  expect(await domain.served()).toEqual({ v1: 'a1 a2' });

  const kept = replaceIn(domain, 'a', 'v3', CANARY);
  const promoted = await reaches(domain, 'awaiting-promotion');
  expect(await domain.cli('rollout promote a')).toMatchObject({ exitCode: 0 });
  expect(await kept).toMatchObject({ outcome: 'success' });
  const saved = domain.xml('master', 'domain.xml');
  await expectBothRefused(promoted.id, /already|saved/);
  await expectRefusal(await domain.execute(`${rolloutAt(promoted.id)}:promote`), /already|saved/);
  expect(await domain.served()).toEqual({ v3: 'a1 a2' });
  expect(domain.xml('master', 'domain.xml')).toBe(saved);

  const read = (more) => domain.must('/core-service=management:read-resource', { recursive: true, ...more });
  expect(await read()).not.toHaveProperty('rollout');
  expect((await read({ 'include-runtime': true })).rollout[promoted.id].state).toBe('saved');
});
