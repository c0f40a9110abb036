import { expect, test } from 'vitest';
import { Throttle, TooManyAttempts } from '../../../shared/security/throttle.ts';

/** Time moves only once everything waits. */
function simulated(capacity) {
  let now = 0;
  let timers = [];
  const sleep = (time) => new Promise((wake) => timers.push({ at: now + time, wake }));
  const throttle = new Throttle({ now: () => now, sleep }, capacity);
  const checked = [];
  const attempt = (origin, user, isRight = false) =>
    throttle
      .attempt(origin, user, async () => {
        checked.push(now);
        await null;
        if (!isRight) throw new Error('wrong');
      })
      .then(
        () => 'admitted',
        (error) => (error instanceof TooManyAttempts ? 'unchecked' : 'wrong'),
      );
  async function settle(attempts) {
    for (await new Promise(setImmediate); timers.length > 0; await new Promise(setImmediate)) {
      now = Math.min(...timers.map(({ at }) => at));
      for (const { at, wake } of timers) if (at <= now) wake();
      timers = timers.filter(({ at }) => at > now);
    }
    return Promise.all(attempts);
  }
  const burst = (count, make) => settle(Array.from({ length: count }, (_, index) => attempt(...make(index))));
  return { throttle, burst, checked, now: () => now, pass: (time) => (now += time) };
}

test.each([
  ['one address', () => '192.0.2.1'],
  ['loopback addresses', (index) => `127.0.0.${index}`],
  ['one IPv6 network', (index) => `2001:db8::${index.toString(16)}`],
])('parallel guesses from %s take turns, and most are never checked', async (_, origin) => {
  const { burst, checked } = simulated();
  const answers = await burst(200, (index) => [origin(index), `user${index}`]);
  expect(checked).toEqual([0, 0, 0, 0, 0, 100, 300, 700, 1500, 3100, 6300]);
  expect(answers.filter((answer) => answer === 'unchecked')).toHaveLength(189);
});

test('a right guess waits like a wrong one, and forgives nothing', async () => {
  const { burst, checked } = simulated();
  await burst(7, () => ['192.0.2.1', 'alice']);
  expect(await burst(1, () => ['192.0.2.1', 'mallory', true])).toEqual(['admitted']);
  await burst(2, () => ['192.0.2.1', 'alice']);
  expect(checked.slice(6)).toEqual([300, 700, 700, 1500]);
});

test("guessers share an account's turns, however they spell it, and its owner waits for none of them", async () => {
  const { burst, checked, now } = simulated();
  const guess = (index) => [`192.0.2.${index % 20}`, index % 2 ? 'alice' : ' ALICE'];
  for (let round = 0; round < 3; round++) await burst(20, guess);
  await burst(20, guess);
  expect(checked.slice(60)).toEqual([5000, 10_000]);

  const before = now();
  await burst(2, () => ['198.51.100.1', 'alice']);
  expect(await burst(1, () => ['198.51.100.1', 'alice', true])).toEqual(['admitted']);
  expect(now()).toBe(before);
});

test('right passwords never wait for the clock, and failures are forgiven in time', async () => {
  const { burst, now, pass } = simulated();
  await burst(50, () => ['192.0.2.1', 'alice']);
  const later = pass(15 * 60_000);
  await burst(4, () => ['192.0.2.1', 'alice']);
  expect(new Set(await burst(300, () => ['192.0.2.1', 'alice', true]))).toEqual(new Set(['admitted']));
  expect(now()).toBe(later);
});

test('memory is bounded', async () => {
  const { burst, throttle } = simulated(10);
  await burst(100, (index) => [`192.0.2.${index}`, `user${index}`]);
  expect(throttle.size).toBe(20);
});
