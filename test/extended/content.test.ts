import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { connect as dial, createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../shared/management/client.ts';
import { app } from '../support/app.ts';
import { bin } from '../support/controllers.ts';
import { rolling, startDomain } from '../support/domain.ts';

const grace = (time) => `-Dorg.wildfly.unsupported.content.repository.obsolescence=${time}`;
const sha1 = (bytes) => createHash('sha1').update(bytes).digest('hex');
const hashOf = async (...version) => sha1(await app(...version));
const hashesOf = async (...versions) => (await Promise.all(versions.map((it) => hashOf(it)))).sort();

function storedOn(domain, host) {
  const folder = domain.file(host, 'data/content');
  const starts = readdirSync(folder).filter((name) => name.length === 2);
  return starts.flatMap((start) => readdirSync(join(folder, start)).map((rest) => start + rest)).sort();
}

async function cleanUp(domain, ...hosts) {
  for (const host of [...hosts, ...hosts]) await domain.must(`/host=${host}:clean-obsolete-content`);
}

test('R5: after 300 good revisions and a clean-up, a bad one brings back the 300th, a server at a time', async () => {
  const flags = [grace(0), '-Djboss.domain.content.revisions-kept=2'];
  const domain = await startDomain({ master: ['a1'], slave: ['a2', 'a3'] }, { flags });
  await domain.must('/deployment=app.zip:add', { content: [{ bytes: await app('v1') }] });
  for (let version = 2; version <= 296; version++) await domain.replace(`v${version}`);
  await domain.must('/server-group=a/deployment=app.zip:add', { enabled: true });
  for (let version = 297; version <= 300; version++) await domain.replace(`v${version}`);
  expect(storedOn(domain, 'master')).toHaveLength(300);

  await cleanUp(domain, 'master', 'slave');
  const recent = await hashesOf('v298', 'v299', 'v300');
  expect([storedOn(domain, 'master'), storedOn(domain, 'slave')]).toEqual([recent, recent]);

  const seen = [];
  const response = await domain.replace('bad', { brokenOn: ['a3'] }, rolling('a'), (it) => seen.push(it));
  expect(response.outcome).toBe('failed');
  expect(await domain.served()).toEqual({ v300: 'a1 a2 a3' });
  const moving = new Set();
  for (const { server, state } of seen) {
    moving[['updating', 'rolling-back'].includes(state) ? 'add' : 'delete'](server);
    expect(moving.size).toBeLessThanOrEqual(1);
  }
  const rolledBack = seen.filter(({ state }) => state === 'rolling-back').map(({ server }) => server);
  expect(rolledBack).toEqual(expect.arrayContaining(['a1', 'a2']));
}, 240_000);

test('S2: a clean-up during an upload and a rollout deletes nothing current, in flight or kept for rollback', async () => {
  const flags = [grace(0), '-Djboss.domain.content.revisions-kept=0', '-Djboss.domain.content.upload-time=0'];
  const domain = await startDomain({ master: ['a1'], slave: ['a2', 'a3'] }, { flags });
  await domain.deploy('v0');
  await domain.replace('v1');
  for (const host of ['master', 'slave']) await domain.must(`/host=${host}:clean-obsolete-content`);

  const client = await connect({ address: '127.0.0.1', port: domain.managementPort('master') });
  onTestFinished(() => client.close());
  const [bytes, source] = [await app('v3'), new PassThrough()];
  const upload = client.upload(source);
  source.write(bytes.subarray(0, 100));
  await expect
    .poll(() => readdirSync(domain.file('master', 'data/content')).join())
    .toMatch(/(^|,)\.\w+\.staged/);

  // The master's server is held, so the slave has fetched content that none of its servers runs yet.
  const gate = (server) => join(domain.folder, server);
  const before = `while (server !== 'a2' && !require('node:fs').existsSync(${JSON.stringify(gate(''))} + '/' + server))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    if (server === 'a3') throw new Error('broken on purpose');`;
  const seen = [];
  const rollout = domain.replace('v2', { before }, rolling('a'), (it) =>
    seen.push(`${it.server} ${it.state}`),
  );
  // If the test fails, its end cuts the rollout off.
  rollout.catch(() => undefined);
  const needed = [await hashOf('v1'), await hashOf('v2', { before })].sort();
  for (const server of ['a1', 'a3']) {
    await expect.poll(() => seen).toContain(`${server} updating`);
    await cleanUp(domain, 'master', 'slave');
    expect([storedOn(domain, 'master'), storedOn(domain, 'slave')]).toEqual([needed, needed]);
    writeFileSync(gate(server), '');
  }
  expect((await rollout).outcome).toBe('failed');
  expect(await domain.served()).toEqual({ v1: 'a1 a2 a3' });

  source.end(bytes.subarray(100));
  const content = [{ hash: Buffer.from(await upload, 'hex') }];
  await domain.must('/:full-replace-deployment', { name: 'app.zip', content });
  expect(await domain.served()).toEqual({ v3: 'a1 a2 a3' });

  // The model moves on, and one server stays behind.
  const tolerant = { 'in-series': [{ 'server-group': { a: { 'max-failed-servers': 1 } } }] };
  await domain.replace('v4', { brokenOn: ['a2'] }, tolerant);
  await expect.poll(() => domain.served()).toEqual({ v4: 'a1 a3', v3: 'a2' });
  const afterCleanUp = () => cleanUp(domain, 'slave').then(() => storedOn(domain, 'slave'));
  await expect.poll(afterCleanUp).toEqual([sha1(bytes), await hashOf('v4', { brokenOn: ['a2'] })].sort());
});

test('the timer deletes, and spares overlays, plans, snapshots and a slave that has no domain', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  await domain.must('/:take-snapshot');
  await domain.replace('v2');
  await domain.replace('v3');
  await domain.must('/deployment-overlay=o:add');
  await domain.must('/deployment-overlay=o/content=a.txt:add', { content: { bytes: Buffer.from('file') } });
  const plan = '/management-client-content=rollout-plans/rollout-plan=p:add';
  await domain.must(plan, { content: { 'rollout-plan': rolling('a') } });
  const [before, unused] = [storedOn(domain, 'master'), await hashOf('v2')];
  expect(before).toHaveLength(5);

  const flags = [grace(50), '-Djboss.domain.content.revisions-kept=0'];
  await Promise.all([domain.controllers.slave.stop(), domain.controllers.master.stop()]);
  await domain.start('slave', flags, {
    wait: 'No content is cleaned up on slave: it has not yet had the domain',
  });
  expect(storedOn(domain, 'slave')).toEqual(await hashesOf('v1', 'v2', 'v3'));

  await domain.start('master', flags);
  await expect.poll(() => storedOn(domain, 'master')).toEqual(before.filter((hash) => hash !== unused));
  await expect.poll(() => storedOn(domain, 'slave')).toEqual(await hashesOf('v3'));
  await expect.poll(() => domain.served()).toEqual({ v3: 'a1' });
});

test('a deployment succeeds although the link is cut in the middle of its transfer', async () => {
  const flags = ['-Djboss.as.domain.ping.timeout=60000'];
  const domain = await startDomain({ master: [], slave: ['a1'] }, { flags });
  const proxy = await cuttingProxy(domain.sparePort, domain.managementPort('master'), 300_000);
  await domain.controllers.slave.stop();
  // Only an account can log in through a proxy.
  await execa(bin('add-user.sh'), ['-dc', domain.file('master', 'configuration'), 'slave', 'pass-word-1']);
  const env = { REEVE_SECRET: btoa('pass-word-1') };
  await domain.start('slave', [`--master-port=${domain.sparePort}`], { env });
  await domain.must('/:start-servers', { blocking: true });

  const noise = createHash('shake256', { outputLength: 1_000_000 }).digest('base64');
  expect(await domain.deploy('v1', { before: `// ${noise}` })).toMatchObject({ exitCode: 0 });
  expect(proxy.cuts).toBe(1);
  expect(await domain.served()).toEqual({ v1: 'a1' });
  await domain.controllers.slave.says('The transfer of app.zip broke off');
  expect(readdirSync(domain.file('slave', 'data/content')).join()).not.toContain('staged');
});

/** Cuts the first connection that brings more than `limit` bytes from the target. */
async function cuttingProxy(port, target, limit) {
  const proxy = { cuts: 0 };
  const server = createServer((near) => {
    const far = dial(target, '127.0.0.1');
    const cut = () => [near, far].forEach((socket) => socket.destroy());
    for (const socket of [near, far]) socket.on('error', cut).on('close', cut);
    near.pipe(far).pipe(near);
    far.on('data', () => {
      if (far.bytesRead < limit || proxy.cuts > 0) return;
      proxy.cuts++;
      cut();
    });
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return proxy;
}
