import { setTimeout as sleep } from 'node:timers/promises';
import { PATIENCE } from './layout.js';

/** Milliseconds on the machine's monotonic clock, which the app reads too. */
export function now() {
  return Number(process.hrtime.bigint()) / 1e6;
}

export function seconds(milliseconds) {
  return `${(milliseconds / 1000).toFixed(2)} s`;
}

/** The domain has not done something that it must do. */
export class Stuck extends Error {}

/** Gives the first truthy value of `look`. */
export async function waitFor(what, look) {
  const deadline = now() + PATIENCE;
  for (;;) {
    const found = await look();
    if (found) return found;
    if (now() > deadline) throw new Stuck(`Waited ${PATIENCE / 1000} s in vain for ${what}.`);
    await sleep(20);
  }
}
