import { setTimeout as sleep } from 'node:timers/promises';

const INTERVAL = 10;

/**
 * Resolves when the condition holds, or else after the limit. Time counts in short steps, so that a
 * process which was not scheduled for a while still gets its turns of the event loop.
 */
export async function waitFor(holds: () => boolean, limit: number): Promise<void> {
  for (let waited = 0; waited < limit && !holds(); waited += INTERVAL) await sleep(INTERVAL);
}
