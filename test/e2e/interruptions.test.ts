import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rolling, startDomain } from '../support/domain.ts';
import { heldAt } from '../support/operations.ts';

/** Starts a rolling replacement, and returns once it waits at `server` for a file to appear. */
async function heldRollout(domain, server, plan) {
  const gate = join(domain.folder, 'gate');
  const seen = [];
  const response = domain.replace('v2', heldAt(server, gate), plan, (it) =>
    seen.push(`${it.server} ${it.state}`),
  );
  await expect.poll(() => seen).toContain(`${server} updating`);
  return { response, finish: () => (writeFileSync(gate, ''), response) };
}

test('a server does not read as started between a non-blocking restart and its new process', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  for (const restart of ['/host=master/server-config=a1:restart', '/server-group=a:restart-servers']) {
    const pid = await domain.read('a1', 'pid');
    const read = (name) => ({
      operation: 'read-attribute',
      address: [{ host: 'master' }, { server: 'a1' }],
      name,
    });
    const look = async () => {
      const result = await domain.must('/:composite', { steps: [read('server-state'), read('pid')] });
      return { state: result['step-1'].result, pid: result['step-2'].result };
    };
    const answer = await domain.must(restart);
    if (restart.includes('server-config')) expect(answer).toBe('STARTING');
    expect(await look()).not.toEqual({ state: 'running', pid });
    await expect.poll(() => domain.read('a1', 'server-state')).toBe('running');
    expect(await domain.read('a1', 'pid')).not.toEqual(pid);
  }
});

test('a rollout whose servers are all stopped says that the change was not tried on them', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] });
  await domain.deploy('v1');
  const { response, finish } = await heldRollout(domain, 'a1', rolling('a'));
  await domain.must('/:stop-servers', { blocking: true });
  expect((await response)['response-headers']?.warnings[0].warning).toMatch(
    /stopped.*master\/a1, master\/a2/,
  );
  await finish();
  await domain.must('/:start-servers', { blocking: true });
  expect(await domain.served()).toEqual({ v2: 'a1 a2' });
});

test("a write through a slave's own port waits for the master's rollout, and then succeeds", async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  const { finish } = await heldRollout(domain, 'a1', rolling('a'));
  const own = domain.cliOn('slave', '/host=slave/system-property=mine:add(value=1)');
  const journal = () => readFileSync(domain.file('slave', 'data/host-journal.jsonl'), 'utf8');
  await expect.poll(journal).toContain('mine');
  expect(await finish()).toMatchObject({ outcome: 'success' });
  expect(await own).toMatchObject({ exitCode: 0 });
  expect(domain.xml('slave', 'host.xml')).toContain('name="mine"');
});

test('a server that stops passing its liveness check is replaced', async () => {
  const runtime = { 'live-path': '/', 'live-interval': '100ms', 'live-failures': '2' };
  const domain = await startDomain({ master: ['a1'] }, { runtime });
  const before = `process.on('SIGUSR2', () => (require('node:http').ServerResponse.prototype.end = function () {
    this.destroy();
  }));`;
  await domain.deploy('v1', { before });
  const pid = await domain.read('a1', 'pid');
  process.kill(Number(pid), 'SIGUSR2');
  await expect.poll(() => domain.read('a1', 'pid')).not.toBe(pid);
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
});
