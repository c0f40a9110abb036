import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { app } from '../support/app.ts';
import { cli } from '../support/controllers.ts';
import { request, rolling, startDomain } from '../support/domain.ts';
import { activeOn, awaited, heldAt, operationsOn, PATIENT, warningsOf } from '../support/operations.ts';

const cancel = (domain, id, host = 'master') =>
  domain.execute(`${operationsOn(host)}/active-operation=${id}:cancel`);

async function expectRefusal(response, reason) {
  expect(await response).toMatchObject({ outcome: 'success', result: false });
  expect(warningsOf(await response)).toMatch(reason);
}

test('a change is cancelled in its wait for a lock, and a rollout in its middle', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'], slave: ['a3', 'a4'] }, PATIENT);
  await domain.deploy('v1');
  const untouched = await domain.read('a4', 'pid');
  const idle = await domain.execute(`${operationsOn('master')}:cancel-non-progressing-operation`);
  expect(idle['failure-description']).toContain('Nothing was cancelled.');
  await expectRefusal(cancel(domain, '12345'), 'No operation has the id 12345.');

  const seen = [];
  const never = heldAt('a3', join(domain.folder, 'never'));
  const rollout = domain.replace('v2', never, rolling('a'), (it) => seen.push(`${it.server} ${it.state}`));
  const running = await awaited(domain, 'host slave to update server a3');
  expect(running).toMatchObject({
    operation: 'full-replace-deployment',
    'execution-status': 'awaiting-stability',
    'domain-uuid': running.id,
    'waiting-for': [{ host: 'slave' }],
  });

  const queued = domain.execute('/server-group=a/system-property=x:add', { value: '1' });
  const waiting = await awaited(domain, running.id);
  expect(waiting).toMatchObject({
    'execution-status': 'awaiting-other-operation',
    'exclusive-running-time': -1n,
  });
  expect(await cancel(domain, waiting.id)).toEqual({ outcome: 'success', result: true });
  expect(await queued).toMatchObject({ outcome: 'cancelled', 'rolled-back': true });
  await expectRefusal(cancel(domain, waiting.id), 'has already ended');

  // The slave lists its share by the same id, and leaves the decision to the master.
  expect(await activeOn(domain, 'slave')).toMatchObject([{ id: running.id, 'domain-rollout': true }]);
  await expectRefusal(cancel(domain, running.id, 'slave'), 'only the master decides');
  const there = await domain.cliOn('slave', `${operationsOn('slave')}/active-operation=${running.id}:cancel`);
  expect(there.stdout).toContain('only the master decides');

  // Neither host may shut down once the rollout is over, as the reads at the end show.
  for (const host of ['master', 'slave']) {
    const shutdown = domain.execute(`/host=${host}:shutdown`);
    await cancel(domain, (await awaited(domain, `the changes under way on host ${host} to end`)).id);
    expect(await shutdown).toMatchObject({ outcome: 'cancelled', 'rolled-back': true });
    await domain.controllers.master.says(`/host=${host}:shutdown by $local is called off.`);
  }
  const impatient = await domain.execute('/host=master:reload', {
    'operation-headers': { 'blocking-timeout': 1 },
  });
  expect(impatient['failure-description']).toContain('still being rolled out');

  const find = `${operationsOn('master')}:find-non-progressing-operation`;
  expect(await domain.must(find, { 'stability-timeout': 3600 })).toBeNull();
  expect(await domain.must(find, { 'stability-timeout': 0 })).toBe(running.id);
  const twice = await domain.must('/:composite', {
    steps: [
      request(`${operationsOn('master')}:cancel-non-progressing-operation`, { 'stability-timeout': 0 }),
      request(`${operationsOn('master')}/active-operation=${running.id}:cancel`),
    ],
  });
  expect(twice['step-1'].result).toBe(running.id);
  await expectRefusal(twice['step-2'], 'already being cancelled');

  expect(await rollout).toMatchObject({
    outcome: 'cancelled',
    'failure-description': expect.stringContaining('3 servers were rolled back, and the model is unchanged.'),
  });
  const wayBack = seen.filter((event) => /a[12] roll/.test(event)).map((event) => event.split(' ')[1]);
  expect(wayBack).toEqual(['rolling-back', 'rolled-back', 'rolling-back', 'rolled-back']);
  expect(await domain.served()).toEqual({ v1: 'a1 a2 a3 a4' });
  expect(await domain.read('a4', 'pid')).toBe(untouched);
  expect(domain.xml('master', 'domain.xml')).not.toContain('name="x"');
  expect([await activeOn(domain, 'master'), await activeOn(domain, 'slave')]).toEqual([[], []]);
  const states = await domain.must('/host=*:read-attribute', { name: 'host-state' });
  expect(states.map(({ result }) => result)).toEqual(['running', 'running']);
});

test('a change is cancelled while the master downloads its content, or a host fetches it', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] }, PATIENT);
  const endless = createServer((_, response) => response.write('a start')).listen(0, '127.0.0.1');
  onTestFinished(() => void endless.close());
  await once(endless, 'listening');
  const [url, asked] = [`http://127.0.0.1:${endless.address().port}/app.zip`, once(endless, 'request')];
  const download = domain.execute('/:upload-deployment-url', { url: `${url}?token=secret` });
  const [{ socket }] = await asked;
  const downloading = await awaited(domain, `the content of ${url}`);
  expect(downloading['waiting-for'].map(({ what }) => what).join()).not.toContain('secret');
  await cancel(domain, downloading.id);
  expect(await download).toMatchObject({ outcome: 'cancelled' });
  await expect.poll(() => socket.destroyed).toBe(true);

  await domain.must('/deployment=app.zip:add', { content: [{ bytes: await app('v1') }] });
  const [{ hash }] = await domain.must('/deployment=app.zip:read-attribute', { name: 'content' });
  const hex = Buffer.from(hash).toString('hex');
  // The master reads from a pipe that never gives a byte.
  const content = domain.file('master', 'data/content', hex.slice(0, 2), hex.slice(2), 'content');
  rmSync(content);
  execFileSync('mkfifo', [content]);
  const pipe = openSync(content, 'r+');
  onTestFinished(() => (rmSync(content), closeSync(pipe)));

  const change = domain.execute('/server-group=a/deployment=app.zip:add', { enabled: true });
  const { id } = await awaited(domain, 'host slave to accept the change and fetch its content');
  await expect.poll(() => activeOn(domain, 'slave')).toMatchObject([{ id }]);
  await cancel(domain, id);
  expect(await change).toMatchObject({
    outcome: 'cancelled',
    'failure-description': expect.stringContaining('Nothing was changed.'),
  });
  await domain.must('/server-group=a/system-property=free:add', { value: '1' });
  expect(await domain.must('/server-group=a:read-children-names', { 'child-type': 'deployment' })).toEqual(
    [],
  );
});

test('a start that is cancelled goes on, and a change that is saved cannot be cancelled', async () => {
  const domain = await startDomain({ master: ['a1'] }, PATIENT);
  const gate = join(domain.folder, 'gate');
  writeFileSync(gate, '');
  await domain.deploy('v1', heldAt('a1', gate));
  const start = request('/host=master/server-config=a1:start', { blocking: true });
  const add = request('/server-group=a/system-property=x:add', { value: '1' });
  async function heldComposite(steps) {
    await domain.must('/:stop-servers', { blocking: true });
    rmSync(gate);
    const response = domain.execute('/:composite', { steps });
    return { response, ...(await awaited(domain, 'host master to answer start')) };
  }

  const early = await heldComposite([start, add]);
  await cancel(domain, early.id);
  expect(await early.response).toMatchObject({
    outcome: 'cancelled',
    'rolled-back': false,
    'failure-description': expect.stringContaining(
      'goes on and is not undone: /host=master/server-config=a1:start',
    ),
  });
  writeFileSync(gate, '');
  await expect.poll(() => domain.served('/env/X')).toEqual({ unset: 'a1' });

  const late = await heldComposite([add, start]);
  await expectRefusal(cancel(domain, late.id), 'is being saved, or has been');
  writeFileSync(gate, '');
  expect(await late.response).toMatchObject({ outcome: 'success' });
  expect(await domain.served('/env/X')).toEqual({ 1: 'a1' });
});

test('with no terminal, Ctrl-C prints how to cancel, and neither it nor a kill cancels', async () => {
  const domain = await startDomain({ master: ['a1'] }, PATIENT);
  await domain.deploy('v1');
  const gate = join(domain.folder, 'gate');
  const archive = join(domain.folder, 'app.zip');
  async function heldDeploy(version) {
    writeFileSync(archive, await app(version, heldAt('a1', gate)));
    const child = cli(domain.managementPort('master'), [`--command=deploy ${archive} --force`]);
    return { child, ...(await awaited(domain, 'update server a1')) };
  }

  const interrupted = await heldDeploy('v2');
  interrupted.child.kill('SIGINT');
  const { stderr, signal } = await interrupted.child;
  expect(signal).toBe('SIGINT');
  expect((await domain.cli(stderr.split('\n').at(-1))).stdout).toContain('"result" => true');
  await expect.poll(() => activeOn(domain, 'master')).toEqual([]);
  expect(await domain.served()).toEqual({ v1: 'a1' });

  const killed = await heldDeploy('v3');
  killed.child.kill('SIGKILL');
  await killed.child;
  writeFileSync(gate, '');
  await expect.poll(() => activeOn(domain, 'master')).toEqual([]);
  expect(await domain.served()).toEqual({ v3: 'a1' });
});
