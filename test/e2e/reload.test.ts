import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { answerOf, cli, isAlive } from '../support/controllers.ts';
import { rolling, startDomain } from '../support/domain.ts';
import { restartBy } from '../support/reload.ts';

const HTTP = '/core-service=management/management-interface=http-interface';

test('a slave that needs a reload says so until it has had one, and keeps its servers if asked', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  const pid = await domain.read('a1', 'pid');
  const read = (name) => domain.execute('/host=slave:read-attribute', { name });
  const { result: uuid } = await read('uuid');

  const moved = await domain.execute(`/host=slave${HTTP}:write-attribute`, {
    name: 'port',
    value: domain.sparePort,
  });
  expect(moved['response-headers']).toMatchObject({
    'operation-requires-reload': true,
    'process-state': 'reload-required',
  });
  expect(await read('host-state')).toEqual({
    outcome: 'success',
    result: 'reload-required',
    'response-headers': { 'process-state': 'reload-required' },
  });
  expect(await domain.execute('/:read-attribute', { name: 'name' })).not.toHaveProperty('response-headers');

  const squatter = createServer().listen(domain.sparePort, '127.0.0.1');
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  expect((await domain.execute('/host=slave:reload'))['failure-description']).toContain('is in use');
  await once(squatter.close(), 'close');

  await domain.must('/host=slave:reload', { 'restart-servers': false });
  await expect.poll(() => read('host-state')).toEqual({ outcome: 'success', result: 'running' });
  expect([await domain.read('a1', 'pid'), (await read('uuid')).result]).toEqual([pid, uuid]);
  await domain.replace('v2');
  expect([await domain.served(), isAlive(pid)]).toEqual([{ v2: 'a1' }, false]);

  expect((await cli(domain.sparePort, ['/host=slave:shutdown'])).exitCode).toBe(0);
  expect(await domain.controllers.slave.exited()).toBe(0);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
});

test('a master refuses to reload a broken file, takes a mended one, and restarts its servers', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  const pid = await domain.read('a1', 'pid');
  const [path, xml] = [domain.file('master', 'configuration/domain.xml'), domain.xml('master', 'domain.xml')];

  writeFileSync(path, xml.replace('profile="default"', 'profile="nope"'));
  expect((await domain.execute('/host=master:reload'))['failure-description']).toMatch(/domain\.xml.*nope/s);
  expect(await domain.read('a1', 'pid')).toBe(pid);

  writeFileSync(path, xml.replace('<domain ', '<domain name="by-hand" '));
  await restartBy(domain, '/host=master:reload', { 'admin-only': true });
  expect(await domain.must('/:read-attribute', { name: 'name' })).toBe('by-hand');
  expect(await domain.must('/host=master:read-attribute', { name: 'running-mode' })).toBe('ADMIN_ONLY');
  expect(isAlive(pid)).toBe(false);

  await restartBy(domain, '/host=master:shutdown', { restart: true });
  await expect.poll(() => answerOf(domain.portOf('a1'))).toBe('v1');
  expect(await domain.controllers.master.stop()).toBe(0);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
});

test('a reload waits for the rollout that is under way', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  await domain.deploy('v1');
  let reloads;
  const response = await domain.replace('v2', {}, rolling('a'), () => {
    reloads ??= domain.execute('/host=slave:reload', { 'restart-servers': false });
  });
  expect([response.outcome, (await reloads).outcome]).toEqual(['success', 'success']);
  expect(await domain.served()).toEqual({ v2: 'a1 a2' });

  // A slave that is still reloading would be skipped, and catch up after the answer.
  await expect.poll(() => domain.controllers.slave.output().split('Registered with').length).toBe(3);
  let rollout;
  await new Promise((begun) => (rollout = domain.replace('v3', {}, rolling('a'), begun)));
  await restartBy(domain, '/host=master:reload', { 'restart-servers': false });
  expect((await rollout).outcome).toBe('success');
  expect(await domain.must('/:read-children-names', { 'child-type': 'host' })).toEqual(['master', 'slave']);
  expect(await domain.served()).toEqual({ v3: 'a1 a2' });
});

test('a slave can be made a master', async () => {
  const domain = await startDomain({ master: [], slave: [] });
  writeFileSync(domain.file('slave', 'configuration/domain.xml'), domain.xml('master', 'domain.xml'));
  await domain.must('/host=slave:write-remote-domain-controller', { host: '127.0.0.2', port: 9 });
  expect(domain.xml('slave', 'host.xml')).toMatch(/<remote [^>]*host="127.0.0.2"/);
  await domain.must('/host=slave:write-local-domain-controller');
  await domain.must('/host=slave:reload');
  await domain.controllers.slave.says('Master slave is up');
});
