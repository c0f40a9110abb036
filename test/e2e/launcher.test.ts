import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { answerOf, bin, isAlive, launch } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { freePorts } from '../support/ports.ts';
import { restartBy } from '../support/reload.ts';

async function serving(options = {}) {
  const domain = await startDomain({ master: ['a1'] }, { runtime: { 'stop-timeout': '600s' } });
  await domain.deploy('v1', options);
  return { domain, master: domain.controllers.master, pid: await domain.read('a1', 'pid') };
}

async function crash(domain) {
  await domain.controllers.master.crash();
  await domain.reconnect();
}

const properties = (domain) => domain.must('/:read-children-names', { 'child-type': 'system-property' });

test('a controller comes back after a signal and a busy port, and Ctrl-C in a pause stops its servers', async () => {
  const { domain, master, pid } = await serving();
  expect(await answerOf(domain.portOf('a1'), '/env/REEVE_LAUNCHER_PID')).toBe('unset');
  const squatter = createServer((socket) => socket.destroy());
  onTestFinished(() => void squatter.close());

  master.signal('SIGSTOP');
  await master.crash();
  await once(squatter.listen(domain.managementPort('master'), '127.0.0.1'), 'listening');
  master.signal('SIGCONT');
  await master.says(
    'The controller was killed by SIGKILL. Its servers go on running. Starting it again now.',
  );
  await master.says('is in use');
  await master.says('The controller has failed.');
  squatter.close();
  await domain.reconnect();
  expect(await domain.read('a1', 'pid')).toBe(pid);

  writeFileSync(domain.file('master', 'configuration/host.xml'), '<host');
  await master.crash();
  await master.says('host.xml');
  expect(await master.stop()).toBe(0);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
});

test('a signal to the process group counts once, and a second one kills the servers', async () => {
  const before =
    "process.on('SIGTERM', () => require('node:fs').writeFileSync(env.REEVE_CONFIG + '.term', ''));";
  const { domain, master, pid } = await serving({ before });
  master.signal('SIGUSR2');
  expect(await master.exited()).toBe(0);
  expect(master.output()).toContain('Exiting. The servers go on running.');

  await domain.start('master', [], { detached: true });
  const second = domain.controllers.master;
  expect(await domain.read('a1', 'pid')).toBe(pid);
  process.kill(-second.pid, 'SIGINT');
  await expect
    .poll(() => existsSync(domain.file('master', 'servers/a1/data/reeve-config.json.term')))
    .toBe(true);
  expect(await domain.served()).toEqual({ v1: 'a1' });
  second.signal('SIGTERM');
  expect(await second.exited()).toBe(0);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
});

test('a launcher that a script put in the background takes SIGINT, and keeps a pid file', async () => {
  const base = scratchFolder();
  const file = join(base, 'pid');
  const flags = [
    `-Djboss.domain.base.dir=${base}`,
    '--host-config=host-master.xml',
    `-Djboss.management.http.port=${await freePorts()}`,
  ];
  const script = launch(['-c', '"$@" & wait $!', 'sh', bin('domain.sh'), ...flags], {
    script: 'sh',
    env: { LAUNCH_JBOSS_IN_BACKGROUND: '1', JBOSS_PIDFILE: file },
  });
  await script.says(' is up');
  process.kill(Number(readFileSync(file, 'utf8')), 'SIGINT');
  expect([await script.exited(), existsSync(file)]).toEqual([0, false]);
});

test('a new domain.sh takes over from a controller that lost its launcher, unless its files are bad', async () => {
  const { domain, master, pid } = await serving();
  const orphan = await master.nodePid();
  await master.orphan();
  const upgrade = await domain.execute('/host=master:shutdown', { restart: true, 'keep-servers': true });
  expect(upgrade['failure-description']).toContain('has no launcher');

  await domain.start('master', ['--host-config=none.xml'], { wait: 'none.xml' });
  expect([await domain.controllers.master.exited(), isAlive(orphan)]).toEqual([1, true]);

  await domain.start('master');
  expect(domain.controllers.master.output()).toContain(`Taking over from process ${orphan}`);
  await master.exited();
  expect(await domain.read('a1', 'pid')).toBe(pid);
});

test.each(['--domain-config=v1', '--read-only-domain-config=domain.xml'])(
  'after a start with %s, a crash loses neither a change nor what a reload chose',
  async (flag) => {
    const domain = await startDomain({ master: [] });
    await domain.must('/system-property=first:add', { value: '1' });
    await domain.controllers.master.stop();
    await domain.start('master', [flag]);
    await domain.must('/system-property=second:add', { value: '2' });
    const acknowledged = await properties(domain);
    await crash(domain);
    expect(await properties(domain)).toEqual(acknowledged);

    await restartBy(domain, '/host=master:reload', { 'admin-only': true, 'domain-config': 'initial' });
    await domain.must('/system-property=third:add', { value: '3' });
    await crash(domain);
    expect(await properties(domain)).toEqual(['third']);
    expect(await domain.must('/host=master:read-attribute', { name: 'running-mode' })).toBe('ADMIN_ONLY');
  },
);
