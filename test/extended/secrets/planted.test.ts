import { createHash } from 'node:crypto';
import { appendFileSync, chmodSync, copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { toJson } from '../../../shared/values/json.ts';
import { startDomain } from '../../support/domain.ts';
import { encrypt, filesWith } from '../../support/secrets.ts';

const SOURCE = '/profile=default/subsystem=datasources/data-source=db';
const JVM = '/server-group=a/jvm=default';
const DATASOURCES = '<subsystem xmlns="urn:jboss:domain:datasources:7.0"><datasources/></subsystem>';
/** Dies with every planted value on one line, and no name beside any. */
const BLABBER = `
  const values = Object.values(env).join(' ').match(/planted-\\w+|control-\\w+/g);
  console.error('Error: ' + [...new Set(values)].join(' '));
  process.exit(1);`;

test('a planted password shows in no log, event, error or audit record, and reaches no server but its own', async () => {
  const env = {
    REEVE_TOKEN: 'planted-token',
    CONSUL_HTTP_TOKEN: 'planted-consul',
    REALM_PW: 'planted-realm',
  };
  const edit = (xml) => xml.replace('</profile>', `${DATASOURCES}</profile>`);
  const domain = await startDomain(
    { master: ['a1'], slave: ['a2'] },
    { edit, env, flags: ['-Dreeve.monitoring.open=true'] },
  );
  let events = '';
  const stream = get(
    { host: '127.0.0.1', port: domain.managementPort('master'), path: '/topology/events', agent: false },
    (response) => response.on('data', (data) => (events += data)).on('error', () => undefined),
  );
  onTestFinished(() => stream.on('error', () => undefined).destroy());
  // A slave with a wrong secret is refused, and then joins with the right one.
  const users = domain.file('master/configuration/mgmt-users.properties');
  appendFileSync(
    users,
    `\nslave=${createHash('md5').update('slave:ManagementRealm:planted-slave').digest('hex')}\n`,
  );
  const said = [];
  const secret = (password) => ({ REEVE_SECRET: Buffer.from(password).toString('base64') });
  await domain.controllers.slave.stop();
  await domain.start('slave', [], { env: secret('planted-wrong'), wait: 'refused the login' });
  await domain.controllers.slave.stop();
  said.push(domain.controllers.slave.output());
  await domain.start('slave', [], { env: secret('planted-slave') });
  await domain.must('/:start-servers', { blocking: true });
  const run = async (outcome, target, parameters) => {
    const response = await domain.execute(target, parameters, (progress) =>
      said.push(JSON.stringify(progress)),
    );
    said.push(toJson(response));
    expect(response.outcome, toJson(response)).toBe(outcome);
  };
  const source = {
    'jndi-name': 'java:/db',
    'driver-name': 'pg',
    'connection-url': 'jdbc:pg://u:planted-url@db/x',
  };
  for (const host of ['master', 'slave']) {
    const realm = `/host=${host}/core-service=management/security-realm=Other`;
    await run('success', `${realm}:add`);
    await run('success', `${realm}/server-identity=secret:add`, { value: '${env.REALM_PW}' });
  }
  await run('success', `${SOURCE}:add`, { ...source, 'user-name': 'u', password: 'planted-source' });
  await run('success', '/system-property=db.password:add', { value: 'planted-property' });
  await run('success', '/system-property=colour:add', { value: 'control-value' });
  await run('success', `${JVM}:add`, {
    'environment-variables': { API_TOKEN: 'planted-variable' },
    'jvm-options': ['-Dstore.password=planted-option'],
  });
  await run('failed', `${JVM}:write-attribute`, {
    name: 'jvm-options',
    value: { password: 'planted-invalid' },
  });
  await run('failed', `${JVM}:write-attribute`, { name: 'heap-size', value: '${db.password}' });
  await run('failed', '/system-property=x.password:add', { value: 'planted-unresolved${missing}' });
  await run('failed', '/system-property=db.password:add', { value: 'planted-twice' });
  said.push((await domain.deploy('v1')).all);
  expect(await domain.served('/env/DB_PASSWORD')).toEqual({ 'planted-property': 'a1 a2' });
  for (const name of [...Object.keys(env), 'REEVE_SECRET'])
    expect(await domain.served(`/env/${name}`)).toEqual({ unset: 'a1 a2' });
  const failed = await domain.deploy('v2', { before: BLABBER });
  for (const command of ['status', 'revisions', 'diff 1', 'rollout list']) {
    const { all, exitCode } = await domain.cli(command);
    expect(exitCode, all).toBe(0);
    said.push(all);
  }

  const audit = () => readFileSync(domain.file('master', 'data/audit.jsonl'), 'utf8');
  await expect.poll(() => audit()).toMatch(/control-value.*full-replace-deployment/s);
  await expect.poll(() => events).toMatch(/"version": ?"v1"/);
  said.push(audit(), events);
  const logs = ['master', 'slave'].flatMap((host) => [
    domain.controllers[host].output(),
    readFileSync(domain.file(host, 'log/host-controller.log'), 'utf8'),
  ]);
  // The control: the app did print them, and the rest of that line went all the way.
  expect(filesWith(domain.folder, 'planted-variable').join()).toContain('log/output.log');
  expect(failed.all).toContain('control-value');
  expect(logs.join()).toContain('control-value');
  expect([...said, failed.all, ...logs].join('\n').match(/.*(planted|cGxhbnRlZ).*/g)).toBeNull();
  const open = filesWith(domain.folder, 'planted').filter((name) => statSync(domain.file(name)).mode & 0o004);
  expect(open.filter((name) => !/app\.zip|\/(content|unpacked)\//.test(name))).toEqual([
    'master/configuration/domain.xml',
  ]);
});

test('an encrypted expression reaches servers, and is in no file and no read', async () => {
  const secret = 'sealed "<$$&\\ ${x} ü';
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  const { stdout: value } = await encrypt(domain.file('master'), `${secret}\n`);
  const keys = (host) => domain.file(host, 'configuration/secret.keys');
  const refused = await domain.execute('/system-property=plain:add', { value });
  expect(toJson(refused)).toContain(`to ${keys('slave')}, with mode 600`);
  copyFileSync(keys('master'), keys('slave'));
  await domain.must('/system-property=plain:add', { value });
  await domain.deploy('v1');
  expect(await domain.served('/env/PLAIN')).toEqual({ [secret]: 'a1 a2' });

  expect(await domain.must('/host=slave/server=a2:resolve-expression', { expression: '${plain}' })).toBe(
    value,
  );
  expect(await domain.must('/host=slave:resolve-expression', { expression: value })).toBe(value);
  const everything = { recursive: true, 'include-runtime': true, 'resolve-expressions': true };
  expect(toJson(await domain.must('/host=slave/server=a2:read-resource', everything))).not.toContain(
    'sealed ',
  );
  const failed = await domain.deploy('v2', { before: 'throw new Error("got " + env.PLAIN)' });
  expect(failed.all).toContain('got ********');
  expect(filesWith(domain.folder, 'sealed ').filter((name) => !name.endsWith('output.log'))).toEqual([]);

  await encrypt(domain.file('master'), '', '--new-key');
  const { stdout: renewed } = await encrypt(domain.file('master'), value, '--renew');
  expect(renewed.split(':')[2]).not.toBe(value.split(':')[2]);
  copyFileSync(keys('master'), keys('slave'));
  await domain.must('/system-property=plain:write-attribute', { name: 'value', value: renewed });
  await domain.must('/:restart-servers', { blocking: true });
  expect(await domain.served('/env/PLAIN')).toEqual({ [secret]: 'a1 a2' });
});

test("a start closes the controller's own files, and warns once of the user's", async () => {
  const domain = await startDomain({ master: ['a1'] });
  expect(domain.controllers.master.output()).not.toContain('holds a secret');
  await domain.must('/system-property=db.password:add', { value: 'planted' });
  await domain.controllers.master.stop();
  const own = filesWith(domain.folder, 'planted').filter((name) => !name.endsWith('/domain.xml'));
  const all = [...own, 'master/data/journal.jsonl'].map((name) => domain.file(name));
  for (const path of [...all, domain.file('master/configuration/domain.xml')]) chmodSync(path, 0o644);
  writeFileSync(domain.file('master/configuration/domain_xml_history/snapshot/old.xml'), 'planted');
  await domain.start('master');
  const open = filesWith(domain.folder, 'planted').filter((name) => statSync(domain.file(name)).mode & 0o044);
  expect(open).toEqual(['master/configuration/domain.xml']);
  expect(statSync(all.at(-1)).mode & 0o077).toBe(0);
  expect(domain.controllers.master.output().match(/domain\.xml holds a secret/g)).toHaveLength(1);
});
