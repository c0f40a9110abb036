import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app } from '../support/app.ts';
import { request, rolling, startDomain } from '../support/domain.ts';

const composite = (...steps) => ({ steps: steps.map((step) => request(...step)) });

/** Code for an app that does not listen until the file is there, so that a test can hold a rollout. */
const waitFor = (file) =>
  `while (!require('node:fs').existsSync(${JSON.stringify(file)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`;

/** Starts a rolling replacement, and returns once it waits at `server`. */
async function heldRollout(domain, server, plan = rolling('a')) {
  const gate = join(domain.folder, 'gate');
  const seen = [];
  const before = `if (server === '${server}') { ${waitFor(gate)} }`;
  const response = domain.replace('v2', { before }, plan, (it) => seen.push(`${it.server} ${it.state}`));
  await expect.poll(() => seen).toContain(`${server} updating`);
  return { seen, finish: () => (writeFileSync(gate, ''), response) };
}

test('a setting marks servers restart-required, and restart-servers takes it under a plan', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  await domain.deploy('v1', { before: "if (env.FLAVOUR === 'bad' && server === 'a2') process.exit(1);" });
  const response = await domain.execute('/system-property=flavour:add', { value: 'bad' });
  expect(response['server-groups'].a.host.slave.a2.response).toEqual({
    outcome: 'success',
    result: null,
    'response-headers': { 'operation-requires-restart': true, 'process-state': 'restart-required' },
  });

  const restart = () => domain.cli('/server-group=a:restart-servers{rollout a(rolling-to-servers=true)}');
  expect(await restart()).toMatchObject({ exitCode: 1 });
  expect(await domain.served('/env/FLAVOUR')).toEqual({ unset: 'a1 a2' });
  expect(await domain.read('a1', 'server-state')).toBe('restart-required');

  await domain.must('/system-property=flavour:write-attribute', { name: 'value', value: 'good' });
  expect(await restart()).toMatchObject({ exitCode: 0 });
  expect(await domain.served('/env/FLAVOUR')).toEqual({ good: 'a1 a2' });
  expect(await domain.read('a1', 'server-state')).toBe('running');
});

test('a composite over the domain and two hosts is saved everywhere or nowhere', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['b1'] });
  const files = () => [
    domain.xml('master', 'domain.xml'),
    domain.xml('master', 'host.xml'),
    domain.xml('slave', 'host.xml'),
  ];
  const before = files();
  const steps = [
    ['/server-group=c:add', { profile: 'default', 'socket-binding-group': 'sockets' }],
    ['/host=master/system-property=p:add', { value: '1' }],
    ['/host=slave/server-config=c1:add', { group: 'c', 'socket-binding-port-offset': 2 }],
  ];

  const refused = await domain.execute(
    '/:composite',
    composite(...steps, ['/host=slave/system-property=no:remove']),
  );
  expect(refused).toMatchObject({ outcome: 'failed', 'rolled-back': true });
  expect(Object.values(refused['failure-description']['host-failure-descriptions'].slave)).toEqual([
    { 'Operation step-4': expect.stringContaining('WFLYCTL0216') },
  ]);
  expect(files()).toEqual(before);

  const start = ['/host=slave/server-config=c1:start', { blocking: true }];
  const done = await domain.execute('/:composite', composite(...steps, start));
  expect(done.result['step-4']).toEqual({ outcome: 'success', result: 'STARTED' });
  expect(done['server-groups'].a.host.master.a1.response.result).toEqual({
    'step-1': { outcome: 'success' },
  });
  expect(files().map((text, index) => text === before[index])).toEqual([false, false, false]);

  const inUse = await domain.execute('/server-group=c:remove');
  expect(inUse['failure-description']['host-failure-descriptions']).toEqual({
    slave: expect.stringContaining('c1'),
  });
});

test("a slave's own port changes its host, and refuses to change the domain", async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  const own = '/host=slave/system-property=flavour:add(value=own){allow-resource-service-restart=true}';
  expect(await domain.cliOn('slave', own, '/server-group=a:read-resource')).toMatchObject({ exitCode: 0 });
  expect(await domain.served('/env/FLAVOUR')).toEqual({ own: 'a1' });
  expect(domain.xml('slave', 'host.xml')).toContain('<property name="flavour" value="own"/>');

  for (const write of ['/system-property=p:add(value=1)', ':stop-servers', 'deploy app.zip --force']) {
    expect(await domain.cliOn('slave', write)).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining('to the master'),
    });
  }
});

test('an edit by hand is never overwritten, and no server is touched for a change that cannot be saved', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  const pid = await domain.read('a1', 'pid');
  appendFileSync(domain.file('master', 'configuration/domain.xml'), '<!-- by hand -->');
  appendFileSync(domain.file('slave', 'configuration/host.xml'), '<!-- by hand -->');
  expect((await domain.deploy('v2')).all).toContain('domain.xml was edited');
  expect((await domain.cli('/host=slave/system-property=p:add(value=1)')).all).toContain(
    'host.xml was edited',
  );
  expect(await domain.read('a1', 'pid')).toBe(pid);
});

test('an edit by hand during a rollout rolls the servers back', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] });
  await domain.deploy('v1');
  const { finish } = await heldRollout(domain, 'a2');
  appendFileSync(domain.file('master', 'configuration/domain.xml'), '<!-- by hand -->');
  expect((await finish())['failure-description']).toEqual({
    'domain-failure-description': expect.stringContaining('was edited'),
  });
  expect(await domain.served()).toEqual({ v1: 'a1 a2' });
});

test('during a rollout, other groups change, its own group waits, and a server that starts is caught up', async () => {
  const domain = await startDomain({ master: ['a1', 'b1'], slave: ['a2'] });
  await domain.deploy('v1');
  await domain.cli(
    'undeploy app.zip --server-groups=b --keep-content',
    '/server-group=b/deployment=app.zip:remove',
  );
  await domain.must('/host=slave/server-config=a2:stop', { blocking: true });
  const { finish } = await heldRollout(domain, 'a1');

  await domain.must('/server-group=b/system-property=p:add', { value: '1' });
  const impatient = await domain.cli('/server-group=a/system-property=p:add(value=1){blocking-timeout=1}');
  expect(impatient.all).toContain('another change that holds the same groups');
  const patient = domain.execute('/server-group=a/jvm=default:add');
  await domain.must('/host=slave/server-config=a2:start', { blocking: true });
  expect((await domain.served()).v1).toContain('a2');

  expect([(await finish()).outcome, (await patient).outcome]).toEqual(['success', 'success']);
  await expect.poll(() => domain.served()).toEqual({ v2: 'a1 a2', nothing: 'b1' });
  expect(domain.xml('master', 'domain.xml')).toContain('<property name="p" value="1"/>');
});

test('a server that dies after its turn fails the rollout that is still running', async () => {
  const domain = await startDomain({ master: [], slave: ['a1', 'a2'] });
  await domain.deploy('v1');
  const { seen, finish } = await heldRollout(domain, 'a2');
  process.kill(await domain.read('a1', 'pid'), 'SIGKILL');
  await expect.poll(() => seen).toContain('a1 failed');

  const response = await finish();
  expect(response['server-groups'].a.host.slave).toEqual({
    a1: {
      response: {
        outcome: 'failed',
        'failure-description': expect.stringContaining('SIGKILL'),
        'rolled-back': true,
      },
    },
    a2: { response: { outcome: 'failed', 'rolled-back': true } },
  });
  expect(await domain.served()).toEqual({ v1: 'a1 a2' });
});

test('stop needs no lock: a server stopped in its turn is skipped', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] });
  await domain.deploy('v1');
  const { finish } = await heldRollout(domain, 'a1');
  await domain.must('/host=master/server-config=a1:stop', { blocking: true });
  expect((await finish()).outcome).toBe('success');
  expect(await domain.served()).toEqual({ nothing: 'a1', v2: 'a2' });
});

test('a server left on its old spec keeps it through a crash and other changes, and takes the next deployment', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] });
  await domain.deploy('v1');
  await domain.deploy('v2', { brokenOn: ['a2'] }, '--headers={rollout a(max-failed-servers=1)}');
  await domain.must('/system-property=unrelated:add', { value: '1' });
  process.kill(await domain.read('a2', 'pid'), 'SIGKILL');
  await expect.poll(() => domain.read('a2', 'restarts')).toBe(1);
  await expect.poll(() => domain.served()).toEqual({ v2: 'a1', v1: 'a2' });

  await domain.deploy('v3');
  expect(await domain.served()).toEqual({ v3: 'a1 a2' });
});

test('content reaches only the hosts that need it, once, and damaged content is refused', async () => {
  const domain = await startDomain({ master: [], one: ['a1', 'a2'], two: ['b1'] });
  writeFileSync(join(domain.folder, 'app.zip'), await app('v1'));
  await domain.cli('deploy app.zip --server-groups=a');
  expect(domain.controllers.one.output().match(/Fetched app.zip/g)).toHaveLength(1);
  expect(domain.controllers.two.output()).not.toContain('Fetched');

  const repository = domain.file('master', 'data/content');
  const stored = readdirSync(repository, { recursive: true }).find((path) => path.endsWith('/content'));
  appendFileSync(join(repository, stored), 'rot');
  const response = await domain.execute('/server-group=b/deployment=app.zip:add', { enabled: true });
  expect(response['failure-description']['host-failure-descriptions'].two).toContain(
    'cannot get the content of app.zip',
  );
});

test('two deployments that claim one port are refused before any server is touched', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  const { exitCode, all } = await domain.cli('deploy app.zip --name=second.zip --server-groups=a');
  expect([exitCode, all]).toEqual([1, expect.stringMatching(/app\.zip.*second\.zip/)]);
});

test('headers that can have no effect are warned of', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const headers = { 'rollout-plan': rolling('a', 'nowhere'), 'rollback-on-runtime-failure': false };
  const response = await domain.execute('/system-property=p:add', {
    value: '1',
    'operation-headers': headers,
  });
  expect(response['response-headers'].warnings.map(({ warning }) => warning)).toEqual([
    expect.stringContaining('names nowhere'),
    expect.stringContaining('rollback-on-runtime-failure=false has no effect'),
  ]);
});

test('restart-servers names a server that it leaves out because it could not start', async () => {
  const domain = await startDomain({ master: ['b1'], slave: ['a1'] });
  await domain.must('/host=slave/server-config=a1:stop', { blocking: true });
  await domain.must('/server-group=a/system-property=p:add', { value: '${unset}' });
  await domain.execute('/host=slave/server-config=a1:start', { blocking: true });
  const warningsOf = async (group) => {
    await expect.poll(() => domain.read('a1', 'server-state')).toBe('FAILED');
    const response = await domain.execute(`/server-group=${group}:restart-servers`, { blocking: true });
    return response['response-headers']?.warnings.map(({ warning }) => warning);
  };
  expect(await warningsOf('a')).toEqual([expect.stringMatching(/slave\/a1 was not restarted.*unset/)]);
  expect(await warningsOf('b')).toBeUndefined();
});
