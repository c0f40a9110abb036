import { existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { app } from '../support/app.ts';
import { rolling, startDomain } from '../support/domain.ts';
import {
  assign,
  contentPath,
  copied,
  copyPath,
  executeOn,
  mustOn,
  ON_COPY,
  setDiscovery,
  TELLS_PID,
} from '../support/slaves.ts';

const registeredAt = (port) => `Registered with the master at 127.0.0.1:${port}`;
/** Keeps the link of a slave that has little patience. */
const OFTEN = '-Djboss.as.domain.ping.interval=250';

test('a slave passes over a dead address, a slave, an admin-only master and a Java class', async () => {
  const domain = await startDomain({ master: [], other: [], slave: [] });
  const { managementPort, sparePort, controllers } = domain;
  await Promise.all([controllers.slave.stop(), controllers.other.stop()]);
  writeFileSync(domain.file('other', 'configuration/host.xml'), domain.xml('master', 'host.xml'));
  writeFileSync(domain.file('other', 'configuration/domain.xml'), domain.xml('master', 'domain.xml'));
  await domain.start('other', ['--admin-only'], { wait: ' is up' });

  const custom = '<discovery-option name="bucket" code="com.example.Bucket" module="com.example"/>';
  const options = [custom, sparePort, ...['slave', 'other', 'master'].map(managementPort)];
  setDiscovery(
    domain,
    'slave',
    options,
    'ignore-unused-configuration="true" admin-only-policy="require-local-config"',
  );
  await domain.start('slave', ['--cached-dc'], { wait: registeredAt(managementPort('master')) });
  const output = controllers.slave.output();
  expect(output).toContain(`127.0.0.1:${sparePort}`);
  expect(output).toContain('The controller there is a slave');
  expect(output).toContain('The master is in admin-only mode');
  expect(output).toMatch(
    /have no effect:.*discovery-option bucket.*ignore-unused-configuration.*admin-only-policy/s,
  );
  await copied(domain);

  await Promise.all([controllers.slave.stop(), controllers.master.stop()]);
  await domain.start('slave', ['--cached-dc', '--admin-only'], { wait: ON_COPY });
  expect(await mustOn(domain, 'slave', '/:read-children-names', { 'child-type': 'profile' })).toEqual([
    'default',
  ]);
});

test('a backup is promoted with all the domain, and a slave follows it and refuses the old master', async () => {
  const domain = await startDomain({ master: [], backup: [], slave: ['a1'] });
  const { managementPort, controllers } = domain;
  const onBackup = (target, parameters) => mustOn(domain, 'backup', target, parameters);
  await Promise.all([controllers.slave.stop(), controllers.backup.stop()]);
  writeFileSync(domain.file('backup', 'configuration/domain.xml'), '<domain xmlns="urn:jboss:domain:20.0"/>');
  setDiscovery(domain, 'slave', ['master', 'backup'].map(managementPort));
  await Promise.all([domain.start('slave'), domain.start('backup', ['--backup', OFTEN])]);

  const [v1, spare, overlay] = [await app('v1', TELLS_PID), await app('spare'), Buffer.from('overlaid')];
  await assign(domain, 'app.zip', v1, 'a');
  await assign(domain, 'spare.zip', spare);
  await domain.must('/deployment-overlay=look:add');
  await domain.must('/deployment-overlay=look/content=style.css:add', { content: { bytes: overlay } });
  const plans = '/management-client-content=rollout-plans';
  await domain.must(`${plans}/rollout-plan=gentle:add`, { content: { 'rollout-plan': rolling('a') } });
  await copied(domain, 'backup');
  for (const bytes of [v1, spare, overlay]) {
    expect(readFileSync(contentPath(domain, 'backup', bytes)).equals(bytes)).toBe(true);
  }
  const pids = await domain.served('/env/PID');

  await controllers.master.freeze();
  const promotion = await domain.cliOn(
    'backup',
    '/host=backup:write-local-domain-controller',
    'reload --host=backup',
  );
  expect(promotion.exitCode, promotion.all).toBe(0);
  await controllers.backup.says('Master backup is up');
  expect(domain.xml('backup', 'domain.xml')).toBe(domain.xml('master', 'domain.xml'));
  expect(statSync(domain.file('backup', 'configuration/domain.xml')).mode & 0o777).toBe(0o600);
  expect(existsSync(copyPath(domain, 'backup'))).toBe(false);

  // This spares the test the wait for a silent master.
  const hasty = '-Djboss.as.domain.ping.timeout=3000';
  await controllers.slave.kill();
  await domain.start('slave', [hasty], { wait: registeredAt(managementPort('backup')) });
  expect(await domain.served('/env/PID')).toEqual(pids);
  await onBackup('/:full-replace-deployment', {
    name: 'app.zip',
    content: [{ bytes: await app('v2') }],
    'operation-headers': { 'rollout-plan': { id: 'gentle' } },
  });

  await controllers.master.thaw();
  await controllers.slave.kill();
  const patient = '-Djboss.as.domain.ping.timeout=60000';
  await domain.start('slave', [patient], { wait: registeredAt(managementPort('backup')) });
  expect(controllers.slave.output()).toContain('This master has been replaced by a newer one');
  await expect.poll(() => domain.served()).toEqual({ v2: 'a1' });
});

test('a slave does not become the master on a domain.xml of its own while it has a copy', async () => {
  const domain = await startDomain({ master: [], slave: [] }, { flags: ['--backup'] });
  const own = domain.file('slave', 'configuration/domain.xml');
  await copied(domain);
  await domain.controllers.master.stop();
  writeFileSync(own, '<domain xmlns="urn:jboss:domain:20.0"/>');
  await mustOn(domain, 'slave', '/host=slave:write-local-domain-controller');
  renameSync(copyPath(domain), `${own}.aside`);
  const reload = await executeOn(domain, 'slave', '/host=slave:reload');
  expect(JSON.stringify(reload)).toContain(`cannot become the master: there is no ${copyPath(domain)}`);
  renameSync(`${own}.aside`, copyPath(domain));

  await domain.controllers.slave.stop();
  await domain.start('slave', [], { wait: `move the copy to ${own}` });
  expect(await domain.controllers.slave.exited()).toBe(1);
  renameSync(copyPath(domain), own);
  await domain.start('slave', [], { wait: 'Master slave is up' });
});

test('a backup that crashes in the middle of its promotion comes back as the master, and keeps later changes', async () => {
  const domain = await startDomain({ master: [], slave: [] }, { flags: ['--backup'] });
  const { master, slave } = domain.controllers;
  const own = (target, parameters) => mustOn(domain, 'slave', target, parameters);
  const properties = () => own('/:read-children-names', { 'child-type': 'system-property' });
  await domain.must('/system-property=earlier:add', { value: 'x' });
  await copied(domain);
  await master.stop();
  writeFileSync(domain.file('slave', 'configuration/domain.xml'), '<domain xmlns="urn:jboss:domain:20.0"/>');
  const copy = readFileSync(copyPath(domain));

  await own('/host=slave:write-local-domain-controller');
  await slave.crash();
  await slave.says('Master slave is up');
  await own('/system-property=later:add', { value: 'y' });

  writeFileSync(copyPath(domain), copy);
  await slave.crash();
  await slave.says("has kept a copy of another master's domain");
  rmSync(copyPath(domain));
  await expect.poll(properties).toEqual(['earlier', 'later']);
});
