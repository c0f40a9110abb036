import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

const RUNTIME = { 'include-runtime': true };
const A2 = '/host=slave/server=a2';

test('a server stays suspended until it is resumed or restarted', async () => {
  const domain = await startDomain({ master: ['a1', 'b1'], slave: ['a2'] });
  async function suspendedAfter(target, parameters) {
    await domain.must(target, parameters);
    const states = await domain.must('/host=*/server=*:read-resource', RUNTIME);
    return states
      .filter(({ result }) => result['suspend-state'] === 'SUSPENDED')
      .map(({ address }) => address[1].value)
      .join(' ');
  }
  const [blocking, suspend] = [{ blocking: true }, { blocking: true, 'start-mode': 'suspend' }];

  expect(await suspendedAfter('/server-group=a:suspend-servers', { timeout: 1 })).toBe('a1 a2');
  expect(await suspendedAfter('/host=master:resume-servers')).toBe('a2');
  expect(await suspendedAfter(`${A2}:start`, blocking)).toBe('a2');
  expect(await suspendedAfter(`${A2}:reload`, blocking)).toBe('');
  expect(await suspendedAfter(`${A2}:restart`, suspend)).toBe('a2');
  expect(await suspendedAfter('/:suspend-servers')).toBe('a1 b1 a2');
  expect(await suspendedAfter('/server-group=a:restart-servers', blocking)).toBe('b1');
  expect(await suspendedAfter('/server-group=a:reload-servers', suspend)).toBe('a1 b1 a2');
  await domain.controllers.slave.kill();
  await domain.start('slave');
  await expect.poll(() => suspendedAfter('/:read-resource')).toBe('a1 b1 a2');
  expect(await suspendedAfter('/:stop-servers', blocking)).toBe('');
  expect((await domain.execute(`${A2}/deployment=x:read-resource`))['failure-description']).toMatch(
    /^WFLYCTL0030/,
  );
  expect(await domain.read('a2', 'runtime-configuration-state')).toBe('stopped');
  expect(await domain.execute(`${A2}:read-attribute`, { name: 'suspend-state' })).toMatchObject({
    outcome: 'failed',
  });
  expect((await domain.execute(`${A2}:suspend`))['failure-description']).toContain('is stopped');
  expect(await suspendedAfter('/host=slave/server-config=a2:suspend')).toBe('');
  expect(await suspendedAfter('/server-group=a:start-servers', suspend)).toBe('a1 a2');
});

test("a check reads a slave's own figures, and its server's settings and log", async () => {
  const domain = await startDomain({ master: [], slave: ['a2'] });
  const bean = (type) =>
    domain.must(`/host=slave/core-service=platform-mbean/type=${type}:read-resource`, RUNTIME);
  const { used, max } = (await bean('memory'))['heap-memory-usage'];
  expect([typeof used, used > 0n && used < max]).toEqual(['bigint', true]);
  expect((await bean('threading'))['all-thread-ids']).toContain((await bean('runtime')).pid);
  expect(Object.values(await bean('operating-system'))).not.toContain(null);
  expect(await domain.must('/host=slave/core-service=host-environment:read-resource', RUNTIME)).toMatchObject(
    {
      'domain-base-dir': domain.file('slave'),
    },
  );
  const [, { result: summaries }] = await domain.must('/:product-info');
  expect(summaries.map(({ value }) => value['node-name'])).toEqual(['slave', 'slave:a2']);

  const profile = '/profile=default/subsystem=logging';
  await domain.must(`${profile}:add`);
  const file = { 'relative-to': 'jboss.server.log.dir', path: 'server.log' };
  await domain.must(`${profile}/file-handler=FILE:add`, { file });
  await domain.must(`${profile}/root-logger=ROOT:add`, { level: '${level:WARN}', handlers: ['FILE'] });
  await domain.must(`${A2}:restart`, { blocking: true });
  await domain.deploy('v1', { before: "console.log('one\\ntwo\\nthree');" });

  const logging = `${A2}/subsystem=logging`;
  expect(await domain.must(`${logging}/root-logger=ROOT:read-attribute`, { name: 'level' })).toBe('WARN');
  const folder = await domain.must(`${A2}/core-service=server-environment:read-attribute`, {
    name: 'log-dir',
  });
  symlinkSync(domain.file('slave', 'configuration/host.xml'), `${folder}/link.log`);
  expect(await domain.must(`${logging}:list-log-files`)).toMatchObject([
    { 'file-name': 'server.log', 'file-size': 14n },
  ]);
  expect(await domain.must(`${logging}/log-file=server.log:read-log-file`, { lines: 1, skip: 1 })).toEqual([
    'two',
  ]);
  for (const name of ['link.log', '../../../configuration/host.xml']) {
    expect((await domain.execute(`${logging}:read-log-file`, { name }))['failure-description']).toContain(
      'has no log file',
    );
  }
});
