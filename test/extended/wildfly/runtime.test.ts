import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const succeeds = async (command) => {
  const { exitCode, all } = await command;
  expect(exitCode, all).toBe(0);
};

test(
  'deployments and overlays are hot, a broken one rolls back, and the JVM is adopted',
  SLOW,
  async (context) => {
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: ['a1'], slave: ['a2'] });
    const pids = () => Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'pid')));
    const before = await pids();
    expect(readFileSync(domain.file('master', 'servers/a1/log/server.log'), 'utf8')).not.toContain('ERROR');

    await succeeds(deployWar(domain, 'v1', { files: { 'note.txt': 'packed' } }));
    await succeeds(deployWar(domain, 'other', { context: 'other' }));
    const broken = await deployWar(domain, 'v2', { broken: true }, '--rolling');
    expect(broken.all).toMatch(/app\.war failed on master\/a1: .*nowhere/);
    expect(await domain.served('/app/')).toEqual({ v1: 'a1 a2' });

    writeFileSync(join(domain.folder, 'note.txt'), 'laid over');
    await succeeds(
      domain.cli(
        'deployment-overlay add --name=o --content=/note.txt=note.txt --deployments=app.war --server-groups=a --redeploy-affected',
      ),
    );
    expect(await domain.served('/app/note.txt')).toEqual({ 'laid over': 'a1 a2' });

    await domain.controllers.slave.kill();
    await domain.start('slave');
    await expect.poll(() => domain.read('a2', 'server-state'), PATIENTLY).toBe('running');
    await succeeds(deployWar(domain, 'v3', {}, '--rolling'));
    expect(await domain.served('/app/')).toEqual({ v3: 'a1 a2' });
    expect(await domain.served('/other/')).toEqual({ other: 'a1 a2' });
    expect(await pids()).toEqual(before);

    process.kill(before[1], 'SIGKILL');
    await expect.poll(() => domain.read('a2', 'restarts'), PATIENTLY).toBe(1);
    await expect.poll(() => domain.served('/app/note.txt'), PATIENTLY).toEqual({ 'laid over': 'a1 a2' });
    expect(await domain.served('/app/')).toEqual({ v3: 'a1 a2' });
  },
);

test('settings apply live or wait, and faults are named, rolled back or outlasted', SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: ['a1'] });
  const pid = await domain.read('a1', 'pid');
  const state = () => domain.read('a1', 'server-state');
  const server = domain.file('master', 'servers/a1');
  const virtualHost =
    '<jboss-web><context-root>app</context-root><virtual-host>${where}</virtual-host></jboss-web>';
  const needsProperty = { files: { 'WEB-INF/jboss-web.xml': virtualHost, 'ready.txt': 'ready' } };

  expect((await deployWar(domain, 'v1', needsProperty)).exitCode).toBe(1);
  await domain.must('/system-property=where:add', { value: 'default-host' });
  await domain.must('/system-property=text:add', { value: '<a & "b"> $${not.one}' });
  await domain.must('/socket-binding-group=sockets/socket-binding=more:add', { port: domain.sparePort });
  await succeeds(deployWar(domain, 'v1', needsProperty));
  await succeeds(deployWar(domain, 'other', { context: 'other' }));
  expect(await state()).toBe('running');
  expect(readdirSync(join(server, 'configuration'))).not.toContain('standalone_xml_history');
  expect(statSync(join(server, 'data/reeve')).mode & 0o077).toBe(0);

  // A deployment leaves the JVM's settings waiting, and a failed health check brings the old one back.
  await domain.must('/server-group=a/jvm=default:add', { 'max-heap-size': '200m' });
  await domain.must('/profile=default/subsystem=runtime:add');
  const health = { 'ready-path': '/app/ready.txt', 'start-timeout': '20s' };
  await domain.must('/profile=default/subsystem=runtime/deployment=app.war:add', health);
  expect((await deployWar(domain, 'v2')).all).toContain('GET /app/ready.txt answered 404');
  await domain.must('/profile=default/subsystem=runtime/deployment=app.war:remove');
  expect(await domain.served('/app/')).toEqual({ v1: 'a1' });
  expect([await state(), await domain.read('a1', 'pid')]).toEqual(['restart-required', pid]);

  // A deployment that fails at boot leaves the others serving, and is tried again.
  await domain.must('/host=master/server-config=a1:stop', { blocking: true });
  await domain.must('/system-property=where:write-attribute', { name: 'value', value: 'nowhere' });
  const squatter = createServer().listen(domain.portOf('a1'), '127.0.0.1');
  const start = async () =>
    (await domain.execute('/host=master/server-config=a1:start', { blocking: true }))['failure-description'];
  expect(await start()).toContain(`port ${domain.portOf('a1')} on 127.0.0.1 is held by another process`);
  squatter.close();
  await expect
    .poll(() => domain.read('a1', 'failure'), PATIENTLY)
    .toMatch(/app\.war failed on master\/a1: .*nowhere/);
  expect(await start()).toContain('app.war failed');
  expect(await domain.served('/other/')).toEqual({ other: 'a1' });
  await domain.must('/system-property=where:write-attribute', { name: 'value', value: 'default-host' });
  await expect.poll(state, PATIENTLY).toBe('running');
  expect(await domain.served('/app/')).toEqual({ v1: 'a1' });
  const command = readFileSync(`/proc/${await domain.read('a1', 'pid')}/cmdline`, 'utf8').split('\0');
  expect(command).toEqual(expect.arrayContaining(['-Xmx200m', '-Dtext=<a & "b"> ${not.one}']));

  await domain.controllers.master.stop();
  await domain.start('master', [], { env: { JBOSS_HOME: '' } });
  await expect.poll(() => domain.read('a1', 'failure')).toContain('this host has no installation');
});
