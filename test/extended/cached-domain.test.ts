import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { app } from '../support/app.ts';
import { zip } from '../support/archives.ts';
import { startDomain } from '../support/domain.ts';
import {
  assign,
  contentPath,
  copied,
  COPY,
  copyPath,
  executeOn,
  mustOn,
  ON_COPY,
  TELLS_PID,
} from '../support/slaves.ts';

const BLOCKING = { blocking: true };

test('S4: with an archive missing, the rest start from the copy and that server recovers unaided', async () => {
  const domain = await startDomain({ master: [], slave: ['a1', 'b1', 'c1'] }, { flags: ['--backup'] });
  await domain.controllers.master.says('--backup has no effect: host.xml makes this host the master.');
  const [whole, lost] = [await app('whole', TELLS_PID), await app('lost')];
  const driver = await zip({ 'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\n' });
  await assign(domain, 'whole.zip', whole, 'a', 'c');
  await assign(domain, 'lost.zip', lost, 'b');
  await assign(domain, 'driver.jar', driver, 'c');
  await copied(domain);
  expect(statSync(copyPath(domain)).mode & 0o777).toBe(0o600);
  await domain.controllers.slave.stop();
  await domain.controllers.master.stop();
  for (const bytes of [lost, driver]) rmSync(contentPath(domain, 'slave', bytes));

  await domain.start('slave', ['--cached-dc'], { wait: ON_COPY });
  await domain.controllers.slave.says('cannot get the content of lost.zip');
  await domain.controllers.slave.says('cannot get the content of driver.jar');
  // A server runs all its deployments or none.
  await expect.poll(() => domain.served()).toEqual({ whole: 'a1', nothing: 'b1 c1' });
  const status = () =>
    mustOn(domain, 'slave', '/host=slave/server-config=b1:read-attribute', { name: 'status' });
  await expect.poll(status).toBe('FAILED');
  expect(domain.xml('slave', COPY)).toBe(domain.xml('master', 'domain.xml'));
  const pids = await domain.served('/env/PID');
  const pid = Object.keys(pids).find((answer) => pids[answer] === 'a1');

  await domain.start('master');
  await expect.poll(() => domain.served()).toEqual({ whole: 'a1 c1', lost: 'b1' });
  expect(await domain.served('/env/PID')).toMatchObject({ [pid]: 'a1' });
});

test('a slave boots from its copy past a frozen master, and is managed at its own port', async () => {
  const slow = '-Djboss.as.domain.ping.timeout=600000';
  const domain = await startDomain({ master: [], slave: ['a1'] }, { flags: ['-cached-dc', slow] });
  const own = (target, parameters) => mustOn(domain, 'slave', target, parameters);
  await assign(domain, 'app.zip', await app('v1'), 'a');
  await copied(domain);
  await domain.controllers.slave.stop();
  await domain.controllers.master.freeze();

  // The link would wait for ten minutes.
  await domain.start('slave', [], { wait: ON_COPY });
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
  expect(await own('/:read-children-names', { 'child-type': 'deployment' })).toEqual(['app.zip']);
  await own('/host=slave/server-config=a1:stop', BLOCKING);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
  await own('/host=slave/server-config=a1:start', BLOCKING);
  await own('/host=slave/system-property=colour:add', { value: 'red' });
  await own('/host=slave/server-config=a1:restart', BLOCKING);
  expect(await domain.served('/env/COLOUR')).toEqual({ red: 'a1' });
  expect(domain.xml('slave', 'host.xml')).toContain('name="colour"');
  const write = await executeOn(domain, 'slave', '/system-property=x:add', { value: 'y' });
  expect(JSON.stringify(write)).toContain('Send the operation to the master');
});

test('without a copy, a slave that loses its master is managed at its own port', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  const own = (target, parameters) => mustOn(domain, 'slave', target, parameters);
  await assign(domain, 'app.zip', await app('v1'), 'a');
  await domain.controllers.master.stop();
  await own('/host=slave/server-config=a1:stop', BLOCKING);
  await own('/host=slave/server-config=a1:start', BLOCKING);
  await own('/host=slave/system-property=colour:add', { value: 'red' });
  await own('/host=slave/server-config=a1:restart', BLOCKING);
  expect(await domain.served('/env/COLOUR')).toEqual({ red: 'a1' });
  expect(existsSync(copyPath(domain))).toBe(false);

  // Its next controller has no domain at all.
  await domain.controllers.slave.kill();
  await domain.start('slave', ['--cached-dc'], { wait: `There is no ${copyPath(domain)}.` });
  await expect
    .poll(() => own('/host=slave/server-config=a1:read-attribute', { name: 'status' }))
    .toBe('STARTED');
  await own('/host=slave/system-property=shape:add', { value: 'round' });
  await own('/host=slave/server-config=a1:stop', BLOCKING);
  const start = await executeOn(domain, 'slave', '/host=slave/server-config=a1:start', BLOCKING);
  expect(JSON.stringify(start)).toContain('has not yet had the domain from its master');

  writeFileSync(copyPath(domain), domain.xml('master', 'domain.xml').slice(0, 300));
  await domain.controllers.slave.says(`put in its place. ${copyPath(domain)}:`);
  await domain.start('master');
  await copied(domain);
  await own('/host=slave/server-config=a1:start', BLOCKING);
  expect(await domain.served('/env/SHAPE')).toEqual({ round: 'a1' });
});

test('content that the master has lost or has damaged is named, and does not hold up the copy', async () => {
  const domain = await startDomain({ master: [] });
  const [lost, damaged, whole] = await Promise.all(['lost', 'damaged', 'whole'].map((name) => app(name)));
  for (const [name, bytes] of Object.entries({ lost, damaged, whole }))
    await assign(domain, `${name}.zip`, bytes);
  rmSync(contentPath(domain, 'master', lost));
  writeFileSync(contentPath(domain, 'master', damaged), 'something else');

  const flags = ['--host-config=host-slave.xml', '--backup', '--admin-only'];
  await domain.start('slave', [...flags, `-Djboss.management.http.port=${domain.sparePort}`]);
  await copied(domain);
  await expect
    .poll(() => domain.controllers.slave.output())
    .toMatch(/is without the content of lost.zip \(\w{40}\), damaged.zip \(\w{40}\)\./);
  expect(readFileSync(contentPath(domain, 'slave', whole)).equals(whole)).toBe(true);

  for (const bytes of [lost, damaged]) await domain.must('/:upload-deployment-bytes', { bytes });
  await domain.must('/system-property=mended:add', { value: 'yes' });
  await domain.controllers.slave.says('with all its content');
  expect(readFileSync(contentPath(domain, 'slave', damaged)).equals(damaged)).toBe(true);
});
