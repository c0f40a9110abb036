import fc from 'fast-check';
import { expect, test } from 'vitest';
import { step, STOPPED, wakeAt } from '../../../host-controller/process/supervision.ts';

const RULES = {
  liveInterval: 10_000,
  liveFailures: 3,
  startTimeout: 60_000,
  minHealthyTime: 2000,
  stopTimeout: 30_000,
};
const WELL = { type: 'probed', finding: { ok: true } };
const UNWELL = { type: 'probed', finding: { ok: false, problem: 'answered 500' } };
const EXIT = { type: 'exited', how: 'exited with code 1' };

function supervise(rules = RULES, jitter = 1) {
  const run = {
    now: 0,
    state: STOPPED,
    effects: [],
    send(...events) {
      for (const event of events) {
        const moment = { now: run.now, jitter, rules };
        Object.assign(run, step(run.state, typeof event === 'string' ? { type: event } : event, moment));
      }
      return run;
    },
    wake() {
      run.now = Math.max(run.now, wakeAt(run.state, rules));
      return run.send('tick');
    },
    prove() {
      while (run.state.phase.name !== 'healthy') run.wake().send(WELL);
      return run;
    },
  };
  return run.send('start', 'spawned');
}

test('a process is healthy once it has stayed ready for its minimum time', () => {
  expect(supervise().prove().now).toBe(2010);
});

test('a lapse in readiness starts the minimum time again', () => {
  const run = supervise().wake().send(WELL).wake().send(UNWELL);
  const lapse = run.now;
  expect(run.prove().now).toBeGreaterThan(lapse + 2000);
});

test('a process that is never ready fails at its deadline, with the last finding', () => {
  const run = supervise();
  while (run.state.phase.name === 'starting') run.wake().send(UNWELL);
  expect(run.now).toBe(60_000);
  expect(run.effects).toEqual([
    { type: 'report', cause: 'was not ready within its start-timeout of 60 s: answered 500' },
    { type: 'signal', signal: 'SIGTERM' },
  ]);
});

test('a controller that wakes after the deadline asks once more before it blames the process', () => {
  const run = supervise();
  run.now = 90_000;
  expect(run.wake().send(WELL).state.phase.name).toBe('proving');
});

test('a last probe that hangs gets one second', () => {
  const run = supervise().wake().wake().wake();
  expect([run.now, run.effects[0].cause]).toEqual([61_000, expect.stringContaining('start-timeout')]);
});

test('only liveness misses in a row count', () => {
  const run = supervise().prove();
  for (const answer of [UNWELL, UNWELL, WELL, UNWELL, UNWELL]) run.wake().send(answer);
  expect(run.state.phase.name).toBe('healthy');
  expect(run.wake().send(UNWELL).effects[0].cause).toBe('missed 3 liveness checks in a row: answered 500');
});

test('an interval of 0 turns liveness off', () => {
  const rules = { ...RULES, liveInterval: 0 };
  expect(wakeAt(supervise(rules).prove().state, rules)).toBe(Infinity);
});

test('after a healthy run the respawn waits only for the leftovers', () => {
  const run = supervise().prove().send(EXIT);
  expect(run.effects.map(({ type }) => type)).toEqual(['report', 'signal']);
  expect(run.send('gone').effects).toEqual([{ type: 'spawn' }]);
  expect(run.state.restarts).toBe(1);
});

test.each([
  [1, [500, 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]],
  [0, [250, 500, 1000, 2000, 4000, 8000, 15_000, 15_000]],
])('P5: with jitter %d the back-off doubles up to its cap', (jitter, expected) => {
  const run = supervise(RULES, jitter);
  const delays = expected.map(() => {
    const failedAt = run.send(EXIT, 'gone').now;
    return run.wake().send('spawned').now - failedAt;
  });
  expect(delays).toEqual(expected);
});

test('with no minimum healthy time a crash loop still backs off', () => {
  const run = supervise({ ...RULES, minHealthyTime: 0 });
  run.prove().send(EXIT, 'gone', 'spawned').prove().send(EXIT, 'gone');
  expect(run.state.phase.name).toBe('waiting');
});

test('a stop sends TERM, then KILL at its deadline, and ends only when the group is gone', () => {
  const run = supervise().send('stop');
  expect(run.effects).toEqual([{ type: 'signal', signal: 'SIGTERM' }]);
  expect(run.send(EXIT, 'stop').wake()).toMatchObject({ now: 30_000, effects: [{ signal: 'SIGKILL' }] });
  expect(run.state.phase.name).toBe('ending');
  expect(run.send('gone').state.phase.name).toBe('stopped');
});

test('under any schedule there is at most one group, none after a stop, and no wait without an end', () => {
  const moves = [
    'start',
    'stop',
    'kill',
    'wake',
    'wake',
    'early',
    'spawn',
    'spawn',
    'refuse',
    'well',
    'well',
    'unwell',
    'exit',
    'gone',
  ];
  const schedules = fc.array(fc.constantFrom(...moves), { maxLength: 200, size: 'max' });
  const property = fc.property(schedules, fc.double({ min: 0, max: 1, noNaN: true }), (schedule, jitter) => {
    const rules = { ...RULES, minHealthyTime: 200, liveFailures: 1, startTimeout: 300 };
    const run = supervise(rules, jitter);
    const world = { wanted: true, group: true, spawning: false, probing: false, signalled: false };
    const happen = (isPossible, changes, event) => {
      if (!isPossible) return;
      Object.assign(world, changes);
      run.send(event);
    };
    for (const move of schedule) {
      run.effects = [];
      if (move === 'start') happen(!world.group, { wanted: true }, move);
      if (move === 'stop' || move === 'kill') happen(true, { wanted: false, spawning: false }, move);
      if (move === 'wake' && wakeAt(run.state, rules) < Infinity) run.wake();
      if (move === 'early' && wakeAt(run.state, rules) > run.now)
        expect(run.send('tick').effects).toEqual([]);
      if (move === 'spawn') happen(world.spawning, { spawning: false, group: true }, 'spawned');
      if (move === 'refuse') happen(world.spawning, { spawning: false }, { type: 'spawn-failed', cause: '' });
      if (move.endsWith('well')) happen(world.probing, { probing: false }, move === 'well' ? WELL : UNWELL);
      if (move === 'exit') happen(world.group, {}, EXIT);
      if (move === 'gone') happen(world.signalled, { group: false, signalled: false, probing: false }, move);

      for (const { type } of run.effects) {
        if (type === 'spawn') expect(world).toMatchObject({ wanted: true, group: false, spawning: false });
        if (type === 'probe') expect(world).toMatchObject({ group: true, probing: false, signalled: false });
        if (type === 'signal') expect(world.group).toBe(true);
        world.spawning ||= type === 'spawn';
        world.probing ||= type === 'probe';
        world.signalled ||= type === 'signal';
      }
      const isAtRest = !world.wanted && !world.group;
      const awaitsAnswer = world.spawning || world.probing || world.signalled;
      expect(run.state.phase.name === 'stopped').toBe(isAtRest);
      expect(isAtRest || awaitsAnswer || wakeAt(run.state, rules) <= run.now + 30_000).toBe(true);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});
