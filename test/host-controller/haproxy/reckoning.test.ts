import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Reckoning } from '../../../host-controller/haproxy/reckoning.ts';

const EVENTS = ['ask', 'ask', 'answer', 'finish', 'leave', 'drop', 'read'];

/** Moves the counters as HAProxy does, and gives the reckoning and the truth after each reading. */
function server() {
  const reckoning = new Reckoning();
  let [sent, answered, left, waiting, streaming, dropped] = [0, 0, 0, 0, 0, 0];
  const read = () => {
    const counters = {
      answered,
      failed: 0,
      outstanding: sent - answered - left,
      turnedAway: 0,
      brokenOff: 0,
    };
    reckoning.read({ counters, inFlight: waiting + streaming });
    return { errors: reckoning.errors, dropped };
  };
  const moves = {
    ask: () => (sent++, waiting++),
    answer: () => waiting > 0 && (waiting--, answered++, streaming++),
    finish: () => streaming > 0 && streaming--,
    leave: () => streaming > 0 && (streaming--, left++),
    drop: () => waiting > 0 && (waiting--, dropped++),
    read,
  };
  const play = (events) => events.forEach((event) => moves[event]());
  const drain = () => (play(Array(50).fill(['answer', 'finish']).flat()), read());
  return { play, read, drain };
}

test('after a drain a server is never blamed wrongly, and its past hides nothing', () => {
  const events = fc.array(fc.constantFrom(...EVENTS), { maxLength: 50, size: 'max' });
  const property = fc.property(events, events, (past, present) => {
    const { play, read, drain } = server();
    play(past);
    const mark = drain();
    play(present);
    const now = read();
    expect(now.errors).toBeGreaterThanOrEqual(mark.errors);
    expect(now.errors - mark.errors).toBeLessThanOrEqual(now.dropped - mark.dropped);
    const end = drain();
    if (!present.includes('leave')) expect(end.errors - mark.errors).toBe(end.dropped - mark.dropped);
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});
