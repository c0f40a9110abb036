import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Interrupted } from '../../../host-controller/servers/runtime.ts';
import { zip } from '../../support/archives.ts';
import { answering, deployment, failureOf, isRunning, rig, trial } from './rig.ts';

const SLEEPER = { Procfile: 'web: sleep 600' };
const WORKER = { binding: undefined };

test('a server with no deployments is started and idle, and leaves no record when it stops', async () => {
  const { server, spec, dataFolder } = await rig();
  await server.start(spec([]));
  expect(server.status().state).toBe('started');
  expect(server.canTake(spec([], { properties: { a: 'b' } }))).toBe(true);
  await server.stop();
  expect(server.status()).toEqual({ state: 'stopped', deployments: [] });
  expect(readdirSync(join(dataFolder, 'servers'))).toEqual([]);
});

test('what does not reach a launch is taken live', async () => {
  const { server, spec, app, first } = await rig();
  const worker = await app(SLEEPER, WORKER);
  await server.start(spec(worker, { properties: { a: '1', b: '2' } }));
  const { pid } = first();
  const patient = { ...worker, process: { ...worker.process, stopTimeout: 5, readyPath: '/up' } };
  const next = spec([patient, { ...worker, name: 'off.zip', enabled: false }], {
    properties: { b: '2', a: '1' },
    settings: { runtime: { 'stop-timeout': '5ms' } },
    log: { maxBytes: 5000, backups: 0 },
  });
  expect(server.canTake(next)).toBe(true);
  expect(server.canTake({ ...next, properties: { a: '1' } })).toBe(false);
  expect(server.canTake({ ...next, settings: { logging: {} } })).toBe(false);
  expect(server.canTake({ ...next, deployments: [] })).toBe(false);
  await server.attempt(next, trial());
  expect(server.status()).toMatchObject({ spec: next, deployments: [{ pid }] });
});

test('only the processes that differ or are named are replaced', async () => {
  const { server, spec, app } = await rig();
  const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => app(SLEEPER, { name, ...WORKER })));
  await server.start(spec([a, b, c]));
  const before = server.status().deployments.map(({ pid }) => pid);
  const newA = await app({ ...SLEEPER, more: '' }, { name: 'a', ...WORKER });
  await server.attempt(spec([newA, b, c]), trial(['b']));
  expect(before.map(isRunning)).toEqual([false, false, true]);
});

test('a death during the trial goes back to the last good spec, and after keep it does not', async () => {
  const { server, spec, app, served, first } = await rig();
  const v2 = spec(await app(answering('v2')));
  await server.start(spec(await app(answering('v1'))));
  const late = [];
  await server.attempt(
    v2,
    trial([], (reason) => late.push(reason)),
  );
  process.kill(first().pid, 'SIGKILL');
  await expect.poll(served).toBe('v1');
  await server.keep();
  await server.revert();
  expect(late).toEqual([expect.stringContaining('was killed by SIGKILL')]);

  await server.attempt(
    v2,
    trial([], (reason) => late.push(reason)),
  );
  await server.keep();
  process.kill(first().pid, 'SIGKILL');
  await expect.poll(first).toMatchObject({ state: 'ready', restarts: 1 });
  expect([await served(), late.length]).toEqual(['v2', 1]);
});

test('a death after a mere restart is followed by a way back that succeeds', async () => {
  const { server, spec, app, first } = await rig();
  const v1 = spec(await app(SLEEPER, WORKER));
  await server.start(v1);
  const late = [];
  await server.attempt(
    v1,
    trial('all', (reason) => late.push(reason)),
  );
  process.kill(first().pid, 'SIGKILL');
  await expect.poll(() => late).toHaveLength(1);
  await server.revert();
  expect(server.status().state).toBe('started');
});

test('revert ends a trial that is under way', async () => {
  const { server, spec, app } = await rig();
  const [v1, v2] = [spec(await app(SLEEPER, WORKER)), spec(await app(SLEEPER))];
  await server.start(v1);
  const failure = failureOf(server.attempt(v2, trial()));
  await expect.poll(() => server.status().spec).toBe(v2);
  await server.revert();
  expect(await failure).toContain('rolled back');
  expect(server.status()).toMatchObject({ state: 'started', spec: v1 });
});

test('revert rejects when the last good spec fails too', async () => {
  const { server, spec, app, folder } = await rig();
  const flag = join(folder, 'flag');
  writeFileSync(flag, '');
  await server.start(spec(await app(answering('v1', `fs.statSync('${flag}')`))));
  await server.attempt(spec([]), trial());
  rmSync(flag);
  await expect(server.revert()).rejects.toThrow(/\| Error: ENOENT/);
});

test('a stop interrupts the start and the calls that wait, and a start may follow at once', async () => {
  const { server, spec, app, served, first } = await rig();
  const [deaf, good] = [spec(await app(SLEEPER)), spec(await app(answering('v1')))];
  const calls = Promise.allSettled([server.start(deaf), server.attempt(good, trial())]);
  expect(server.status().state).toBe('starting');
  await expect.poll(() => first().pid).toBeDefined();
  const { pid } = first();
  await Promise.all([server.stop(), server.start(good)]);
  expect((await calls).map(({ reason }) => reason instanceof Interrupted)).toEqual([true, true]);
  expect([isRunning(pid), await served()]).toEqual([false, 'v1']);
});

test('missing content holds up neither its neighbours nor a change to them', async () => {
  const { server, spec, app, served } = await rig();
  const lost = deployment('lost.zip', { kind: 'managed', hash: 'ab'.repeat(20) }, WORKER);
  const failure = await failureOf(server.start(spec([lost, await app(answering('v1'))])));
  expect(failure).toMatch(/^lost.zip failed on host1\/web-1: its content (ab)+ is not on this host/);
  await expect.poll(served).toBe('v1');
  await server.attempt(spec([lost, await app(answering('v2'))]), trial());
  expect([await served(), server.status().state]).toEqual(['v2', 'failed']);
});

test('R4: new bytes of an unmanaged archive take effect on redeploy, and a rollback gets the old ones', async () => {
  const { server, spec, served, folder } = await rig();
  const path = join(folder, 'shop.zip');
  const shop = spec(deployment('shop.zip', { kind: 'unmanaged', path, archive: true }));
  writeFileSync(path, await zip(answering('v1')));
  await server.start(shop);
  writeFileSync(path, await zip(answering('v2')));
  expect(server.canTake(shop)).toBe(true);
  await server.attempt(shop, trial(['shop.zip']));
  expect(await served()).toBe('v2');
  await server.revert();
  expect(await served()).toBe('v1');
});

test('two processes may not claim one port, and a library claims none', async () => {
  const { runtime, spec, app, port } = await rig();
  const shop = await app(answering('v1'));
  const library = await app({ 'org/lib/A.class': '' }, { name: 'lib.jar' });
  const admin = await app(answering('v1'), { name: 'admin.zip', binding: 'admin-http' });
  await runtime.check(spec([admin, library, shop]));
  await expect(runtime.check(spec([shop, { ...shop, name: 'twin.zip' }]))).rejects.toThrow(
    `shop.zip and twin.zip both claim port ${port} on host1/web-1.`,
  );
});
