import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { app } from '../../../support/app.ts';
import { bin } from '../../../support/controllers.ts';
import { startDomain } from '../../../support/domain.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { run } from '../cli.ts';

const environment = (base) => ({
  JAVA_OPTS: `-Xmx1g -Djboss.domain.base.dir="${base}" -Djboss.host.name=master`,
});
const offline = (base, ...lines) => run([], { input: [lines.join('\n')], env: environment(base) });

test('a stopped domain is edited offline, and starts with the edits', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const base = domain.file('master');
  expect((await offline(base, 'embed-host-controller')).stderr).toMatch(/is in use by another controller/);
  await domain.controllers.master.stop();

  writeFileSync(join(domain.folder, 'app.zip'), await app('v1'));
  const shell = spawn(bin('jboss-cli.sh'), {
    cwd: domain.folder,
    env: { ...process.env, ...environment(base) },
  });
  onTestFinished(() => void shell.kill());
  let output = '';
  for (const stream of [shell.stdout, shell.stderr]) stream.on('data', (data) => (output += data));
  shell.stdin.write(`embed-host-controller --timeout=60
    deploy app.zip --server-groups=a
    /host=master/system-property=edited:add(value=offline)
    /host=master/server-config=a1:start
    echo edits done\n`);
  await expect.poll(() => output).toContain('edits done');
  expect(output).toContain('runs no servers');
  expect((await domain.cli('pwd')).all).toContain('Cannot reach');
  expect((await offline(base, 'embed-host-controller')).stderr).toContain(`(process ${shell.pid})`);

  shell.stdin.write('stop-embedded-host-controller\necho released\n');
  await expect.poll(() => output).toContain('released');
  await domain.start('master');
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
  expect(await domain.must('/host=master/system-property=edited:read-attribute', { name: 'value' })).toBe(
    'offline',
  );

  // The shell's exit must not undo the claim of the controller that came after it.
  shell.stdin.end();
  await once(shell, 'exit');
  expect((await offline(base, 'embed-host-controller')).stderr).toMatch(/is in use/);
});

test("a slave's file is edited without the address of its master", async () => {
  const home = scratchFolder();
  const lines = [
    `embed-host-controller --jboss-home=${home} --host-config=host-slave.xml --std-out=echo`,
    '/host=s/server-config=edited:add(group=web)',
    'stop-embedded-host-controller',
  ];
  const result = await run([], { input: [lines.join('\n')], env: { JAVA_OPTS: '-Djboss.host.name=s' } });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('INFO') });
  expect(readFileSync(join(home, 'domain/configuration/host-slave.xml'), 'utf8')).toContain('name="edited"');
});

test('an empty domain file replaces one that is there only when asked to', async () => {
  const base = scratchFolder();
  const xml = () => readFileSync(join(base, 'configuration/domain.xml'), 'utf8');
  const embed = 'embed-host-controller --empty-domain-config';
  expect((await offline(base, embed)).stderr).toContain('add --remove-existing-domain-config');
  expect(xml()).toContain('<server-group ');
  const result = await offline(base, `${embed} --remove-existing-domain-config`, '/profile=only:add');
  expect(result).toMatchObject({ code: 0 });
  expect(xml().match(/<(profile|server-group) .*/g)).toEqual(['<profile name="only"/>']);
});

test('a reload reads the files again, and a snapshot can be taken', async () => {
  const base = scratchFolder();
  const lines = [
    'embed-host-controller',
    ':take-snapshot(name=before)',
    '/system-property=undone:add',
    'reload --host=master --admin-only --domain-config=before',
    '/system-property=kept:add',
    'ls /system-property',
  ];
  const flags = [`-Djboss.domain.base.dir=${base}`, '-Djboss.host.name=master'];
  const { stdout, stderr } = await run(flags, { input: [lines.join('\n')] });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/^kept$/m);
  expect(stdout).not.toContain('undone');
});

test.each([
  ['reload --host=master', 'with --admin-only'],
  ['shutdown --host=master', 'run: stop-embedded-host-controller'],
])('an embedded controller refuses %s', async (line, advice) => {
  const result = await offline(scratchFolder(), 'embed-host-controller', line);
  expect(result).toMatchObject({ code: 1, stdout: expect.stringContaining(advice) });
});

test("a standalone server's file is edited offline", async () => {
  const home = scratchFolder();
  const { code, stdout } = await offline(
    home,
    `embed-server --jboss-home=${home}`,
    '/subsystem=deployment-scanner/scanner=default:write-attribute(name=scan-interval, value=7)',
    'reload --admin-only',
    ':read-attribute(name=running-mode)',
    'stop-embedded-server',
  );
  expect([code, stdout]).toEqual([0, expect.stringContaining('ADMIN_ONLY')]);
  expect(readFileSync(join(home, 'standalone/configuration/standalone.xml'), 'utf8')).toContain(
    'scan-interval="7"',
  );
});

test('help describes an operation from the model', async () => {
  const { stdout } = await offline(scratchFolder(), 'embed-host-controller', 'help /server-group=new:add');
  expect(stdout).toMatch(/^Usage: :add\(profile=VALUE,.*profile \(STRING; required\)/s);
});

test.each([
  ['embed-server --admin-only=false', 'runs no deployments'],
  ['stop-embedded-host-controller', 'No embedded host controller'],
  ['embed-host-controller --empty-host-config', 'cannot begin empty'],
  ['embed-host-controller --std-out=loud', 'discard or echo'],
  ['embed-host-controller --timeout=soon', 'whole number of seconds'],
  ['embed-host-controller -c=missing.xml', 'Name a file with --domain-config'],
  ['embed-host-controller\nembed-host-controller', 'First run: stop-embedded-host-controller'],
])('%j is refused', async (lines, reason) => {
  expect(await offline(scratchFolder(), lines)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(reason),
  });
});
