import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { cli } from '../support/controllers.ts';
import { OPERATIONS, startProxiedDomain } from '../support/proxied-domain.ts';

/**
 * Returns the CLI once `a1` has a process that is held, so that the rollout cannot end even by its way
 * back. A busy machine may miss the short deadline before that.
 */
async function deployUntilHeld(domain) {
  const file = domain.file('app.zip');
  writeFileSync(file, await domain.build('v2'));
  const command = `deploy ${file} --force --headers={blocking-timeout=2;rollout a(rolling-to-servers=true)}`;
  let running;
  onTestFinished(() => void running?.kill('SIGKILL'));
  const starts = () => {
    if (running?.exitCode !== null) running = cli(domain.managementPort('master'), [`--command=${command}`]);
    return domain.starts().join();
  };
  await expect.poll(starts, { timeout: 60_000 }).toContain('a1 ');
  return { running };
}

test('R6: a frozen host misses its deadline and is named, while all else answers', async () => {
  const domain = await startProxiedDomain({ frozen: ['a1'], live: ['a2'] });
  const { master, frozen } = domain.controllers;
  const release = domain.hold('a1');
  const { running } = await deployUntilHeld(domain);
  await frozen.freeze();
  running.kill('SIGKILL');

  await master.says('Host frozen did not finish within 2 s.');
  const waiting = { host: 'frozen', what: 'host frozen to roll back server a1' };
  await expect
    .poll(domain.changes)
    .toMatchObject([{ 'execution-status': 'rolling-back', 'waiting-for': [waiting] }]);
  const [stuck] = await domain.changes();
  const status = await domain.cli('status');
  expect(status.stdout).toContain(waiting.what);
  expect(await domain.status('a2')).toBe('STARTED');

  const queued = domain.execute('/server-group=a/system-property=queued:add', { value: '1' });
  await expect.poll(domain.changes).toHaveLength(2);
  const cancel = ({ id }) => domain.must(`${OPERATIONS}/active-operation=${id}:cancel`);
  expect(await cancel((await domain.changes()).find(({ id }) => id !== stuck.id))).toBe(true);
  expect(await queued).toMatchObject({ outcome: 'cancelled' });
  expect(await cancel(stuck)).toBe(true);
  await domain.must(`${domain.config('a2')}:kill`);
  expect((await domain.versions())[1]).toBe('nothing');

  release();
  await frozen.thaw();
  await domain.converged('v1', 'nothing');
  expect(domain.starts()).not.toContain('a2 v2');
  await domain.must(`${domain.config('a2')}:start`, { blocking: true });
  expect(await domain.versions()).toEqual(['v1', 'v1']);
});
