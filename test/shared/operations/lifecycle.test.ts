import { expect, test } from 'vitest';
import { startDomain, warningsOf } from '../engine/domain.ts';

const W1 = '/host=one/server-config=w1';
const statuses = async ({ get }) =>
  (await get('/host=*/server-config=*', 'status')).map(({ result }) => result);

test('a server answers each step of its life with its state', async () => {
  const { read, run, get } = startDomain();
  expect(await read(`${W1}:start`)).toBe('STARTING');
  expect(await read('/host=one/server=w1:start', { blocking: 'true' })).toBe('STARTED');
  expect(await read(`${W1}:restart`)).toBe('STARTING');
  expect(await read(`${W1}:reload`, { blocking: true })).toBe('STARTED');
  expect(await read(`${W1}:stop`)).toBe('STOPPING');
  expect(await run(`${W1}:kill`)).toEqual({});
  expect(await get(W1, 'status')).toBe('STOPPED');
});

test('a stopped server is not started by restart or reload', async () => {
  const { read, run, get } = startDomain();
  await expect(run(`${W1}:restart`)).rejects.toThrow('one/w1 is STOPPED, so it cannot be restarted');
  expect(await read(`${W1}:reload`)).toBe('STOPPED');
  expect(await get(W1, 'status')).toBe('STOPPED');
});

test('a stopped server that does not start by itself is DISABLED, though its stop answers STOPPED', async () => {
  const { read, get } = startDomain();
  expect(await read('/host=one/server-config=j1:stop', { blocking: true })).toBe('STOPPED');
  expect(await get('/host=one/server-config=j1', 'status')).toBe('DISABLED');
});

test('only a stopped server can be removed', async () => {
  const { read, run } = startDomain();
  await run(`${W1}:start`);
  await expect(run(`${W1}:remove`)).rejects.toThrow('Stop it before you remove it');
  await run(`${W1}:destroy`);
  await run(`${W1}:remove`);
  expect(await read('/host=one:read-children-names', { 'child-type': 'server' })).toEqual(['j1']);
});

test('a group, a host and the domain reach just their own servers', async () => {
  const domain = startDomain();
  await domain.run('/server-group=web:start-servers', { blocking: true });
  expect(await statuses(domain)).toEqual(['STARTED', 'DISABLED', 'STARTED']);
  await domain.run('/host=one:stop-servers', { blocking: true });
  expect(await statuses(domain)).toEqual(['STOPPED', 'DISABLED', 'STARTED']);
  await domain.run('/:start-servers');
  expect(await statuses(domain)).toEqual(['STARTING', 'STARTING', 'STARTING']);
  await domain.run('/host=one:kill-servers', { 'server-group': 'jobs' });
  expect(await statuses(domain)).toEqual(['STARTING', 'DISABLED', 'STARTING']);
  await expect(domain.run('/host=one:kill-servers', { 'server-group': 'job' })).rejects.toThrow(
    'WFLYCTL0216',
  );
});

test('every server is tried although some fail, and each failure is named', async () => {
  const { run, get, servers, silent } = startDomain();
  servers.broken.add('w1');
  silent.add('two');
  await expect(run('/:start-servers', { blocking: true })).rejects.toThrow(
    /^one\/w1: It exited with code 1\.\ntwo: It did not answer in time\.$/,
  );
  expect(await get('/host=one/server-config=j1', 'status')).toBe('STARTED');
});

test.each([
  ['/:restart-servers', {}, { blocking: false }],
  ['/server-group=web:reload-servers', { blocking: true }, { blocking: true, group: 'web' }],
  ['/host=one:restart-servers', { 'server-group': 'jobs' }, { blocking: false, group: 'jobs' }],
])('%s leaves the restart to a rollout', async (target, parameters, action) => {
  expect(await startDomain().run(target, parameters)).toEqual({ actions: [{ type: 'restart', ...action }] });
});

test('a parameter without effect warns, unless it has its default', async () => {
  const { run } = startDomain();
  expect(warningsOf(await run('/:stop-servers', { 'suspend-timeout': 30, timeout: 0 }))).toEqual([
    expect.stringContaining("'suspend-timeout' has no effect."),
  ]);
});

test('answers from a server that needs a restart say so, until it has had one', async () => {
  const { run, get, servers } = startDomain();
  await run(`${W1}:start`, { blocking: true });
  servers.outdated.add('w1');
  const headers = { 'process-state': 'restart-required' };
  expect(await run('/host=one/server=w1:read-attribute', { name: 'name' })).toEqual({
    result: 'w1',
    headers,
  });
  const entries = await get('/host=*/server=*', 'name');
  expect(entries.map((entry) => entry['response-headers'])).toEqual([headers, undefined, undefined]);
  expect(await run('/host=one/server=w1:restart', { blocking: true })).toEqual({ result: 'STARTED' });
});
