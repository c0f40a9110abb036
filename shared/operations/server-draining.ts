// Waiting for a WildFly server's requests to finish.
import { setTimeout as sleep } from 'node:timers/promises';
import { field, type ValueObject } from '../values/value.ts';

type Ask = (operation: ValueObject, timeout: number) => Promise<ValueObject>;

const INTERVAL = 100;
const LEAST_PATIENCE = 1000;
const SUSPEND = { operation: 'suspend', address: [] };
export const READ_SUSPEND_STATE = { operation: 'read-attribute', address: [], name: 'suspend-state' };

/** Suspends a server that is about to stop, and waits that many milliseconds for it. Never rejects. */
export async function drain(ask: Ask, time: number): Promise<void> {
  const deadline = performance.now() + time;
  try {
    await ask(SUSPEND, time);
    await untilDrained(ask, deadline - performance.now());
  } catch {
    // One that cannot be asked is stopped all the same.
  }
}

/**
 * Resolves once a server is suspended or resumed, or the time is up. It polls, since WildFly's own wait
 * would hold up every change to the server, a `resume` too.
 */
export async function untilDrained(ask: Ask, time: number): Promise<void> {
  const deadline = performance.now() + time;
  for (let left = time; left > 0; left = deadline - performance.now()) {
    const state = field(await ask(READ_SUSPEND_STATE, Math.ceil(left) + LEAST_PATIENCE), 'result');
    if (state !== 'SUSPENDING' && state !== 'PRE_SUSPEND') return;
    await sleep(INTERVAL);
  }
}
