import { expect } from 'vitest';

/** Runs an operation that makes the master start afresh, and connects to the new one. */
export async function restartBy(domain, target, parameters) {
  const starts = () => domain.controllers.master.output().split(' is up').length;
  const before = starts();
  await domain.must(target, parameters);
  await expect.poll(starts, { interval: 20 }).toBe(before + 1);
  await domain.reconnect();
}
