import {
  existsSync,
  lchownSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { factsOf } from '../../../host-controller/process/system/processes.ts';
import { toJson } from '../../../shared/values/json.ts';
import { answerOf } from '../../support/controllers.ts';
import { startDomain } from '../../support/domain.ts';
import { needHaproxy, startBalancedDomain } from '../../support/haproxy.ts';
import {
  encrypt,
  filesWith,
  letOthersPass,
  needRoot,
  NOBODY,
  RUNTIME,
  uidOf,
} from '../../support/secrets.ts';
import { deployWar, needWildFly, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const AS_NOBODY = { name: 'user', value: 'nobody' };
const REPORTER = `
  const fs = require('node:fs');
  fs.writeFileSync(env.JBOSS_SERVER_DATA_DIR + '/own', fs.readFileSync(env.REEVE_CONFIG));
  env.WHO = [process.getuid(), env.USER, ...process.getgroups()].join(' ');`;

test("a server runs as its user, who can read nothing of the controller's", async (context) => {
  needRoot(context);
  const domain = await startDomain({ master: ['a1', 'b1'] }, { runtime: { user: '${app.user:}' } });
  const unknown = await domain.execute('/server-group=a/system-property=app.user:add', {
    value: 'no-such-user',
  });
  expect(toJson(unknown)).toContain('This host has no user no-such-user');
  await domain.must('/system-property=db.password:add', { value: 'planted' });
  await domain.must('/server-group=a/system-property=app.user:add', { value: 'nobody' });
  await domain.must('/:restart-servers', { blocking: true });
  await encrypt(domain.file('master'), 'makes the key');
  expect((await domain.deploy('v1', { before: REPORTER })).all).toContain('its user nobody cannot read');
  letOthersPass(domain);
  expect(await domain.deploy('v1', { before: REPORTER })).toMatchObject({ exitCode: 0 });
  const { stdout: groups } = await execa('id', ['-G', 'nobody']);
  expect((await domain.served('/env/WHO'))[`${NOBODY} nobody ${groups}`]).toBe('a1');

  const asNobody = { uid: NOBODY, gid: NOBODY, reject: false, cwd: '/' };
  const paths = filesWith(domain.folder, '').map((name) => domain.file(name));
  const { stdout } = await execa(
    'sh',
    ['-c', 'for f; do [ -r "$f" ] && echo "$f"; done', 'sh', ...paths],
    asNobody,
  );
  expect(stdout).toContain('a1/data/reeve-config.json');
  expect(stdout.match(/.*(configuration\/|\/auth\/|journal|data\/servers|b1\/.*(config|log)).*/g)).toBeNull();

  const pid = await domain.read('a1', 'pid');
  expect(uidOf(await domain.read('b1', 'pid'))).toBe(0);
  expect(readlinkSync(`/proc/${pid}/fd/0`)).toBe('/dev/null');
  await domain.controllers.master.kill();
  await domain.start('master');
  await expect.poll(() => domain.read('a1', 'server-state')).toBe('running');
  expect(await domain.read('a1', 'pid')).toBe(pid);
  await domain.must('/host=master/server-config=a1:stop', { blocking: true });
  expect(factsOf(pid)?.alive).not.toBe(true);
});

test("the controller follows no link in a server's folders", async (context) => {
  needRoot(context);
  const domain = await startDomain({ master: ['a1'] }, { runtime: { 'log-max-size': '1k' } });
  letOthersPass(domain);
  await domain.must(`${RUNTIME}:write-attribute`, AS_NOBODY);
  await domain.deploy('v1');
  const victim = domain.file('victim');
  writeFileSync(victim, 'untouched', { mode: 0o600 });
  const plant = (name) => {
    const path = domain.file('master/servers/a1', name);
    rmSync(path, { force: true });
    symlinkSync(victim, path);
    lchownSync(path, NOBODY, NOBODY);
  };
  ['data/reeve-config.json', 'log/output.log.1', 'log/.output-position.json.new'].forEach(plant);
  expect((await domain.cli('logs master/a1')).all).not.toContain('untouched');
  expect(await domain.deploy('v2', { before: 'console.log("line\\n".repeat(300))' })).toMatchObject({
    exitCode: 0,
  });
  await expect.poll(() => existsSync(domain.file('master/servers/a1/log/output.log.2'))).toBe(true);
  plant('log/output.log');
  expect((await domain.cli('logs master/a1')).all).not.toContain('untouched');
  expect((await domain.deploy('v3', { before: 'console.log("more")' })).exitCode).toBe(1);
  expect(readFileSync(victim, 'utf8')).toBe('untouched');
});

test('a link in place of a deleted log folder is not followed', async (context) => {
  needRoot(context);
  const domain = await startDomain({ master: ['a1'] });
  letOthersPass(domain);
  await domain.must(`${RUNTIME}:write-attribute`, AS_NOBODY);
  await domain.must('/profile=default/subsystem=logging:add');
  await domain.deploy('v1');
  const logging = '/host=master/server=a1/subsystem=logging';
  const [log, closed] = [domain.file('master/servers/a1/log'), domain.file('closed')];
  expect(toJson(await domain.must(`${logging}:list-log-files`))).toContain('output.log');
  mkdirSync(closed, 0o700);
  writeFileSync(`${closed}/output.log`, 'private');
  rmSync(log, { recursive: true });
  expect(await domain.must(`${logging}:list-log-files`)).toEqual([]);

  await execa('ln', ['-s', closed, log], { uid: NOBODY, gid: NOBODY, cwd: '/' });
  const answers = [
    await domain.execute(`${logging}:list-log-files`),
    await domain.execute(`${logging}:read-log-file`, { name: 'output.log' }),
    await domain.execute(`${logging}/log-file=output.log:read-log-file`),
  ];
  for (const answer of answers) expect(toJson(answer)).toContain('was made by another user');
  expect((await domain.cli('logs master/a1')).all).not.toContain('private');
});

test("HAProxy's workers run as its user", async (context) => {
  needRoot(context);
  needHaproxy(context);
  const domain = await startBalancedDomain({ master: ['a1', 'l1'] }, { balancer: { user: 'nobody' } });
  await domain.deploy('v1');
  await domain.must('/profile=balancer/subsystem=runtime:write-attribute', {
    name: 'access-log',
    value: true,
  });
  await expect.poll(() => answerOf(domain.portOf('l1'))).toContain('"server":"a1"');
  const pid = await domain.read('l1', 'pid');
  const workers = () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
  await expect.poll(() => workers().map(uidOf)).toEqual([NOBODY]);
});

test(
  'WildFly runs as its user, with secrets that show in no read and on no command line',
  SLOW,
  async (context) => {
    needRoot(context);
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: ['a1'] });
    letOthersPass(domain);
    const { stdout: value } = await encrypt(domain.file('master'), 'planted<&"\\$$x');
    const { stdout: filter } = await encrypt(domain.file('master'), 'planted-category');
    await domain.must('/system-property=sealed:add', { value });
    await domain.must('/system-property=db.password:add', { value: 'planted-plain' });
    const format = '/profile=default/subsystem=logging/file-handler=FILE:write-attribute';
    await domain.must(format, { name: 'formatter', value: `${filter} %s%e%n` });
    await domain.must(`${RUNTIME}:add`, { user: 'nobody' });
    await domain.must('/:restart-servers', { blocking: true });
    expect(await deployWar(domain, 'v1')).toMatchObject({ exitCode: 0 });
    expect(await domain.served('/app/')).toEqual({ v1: 'a1' });

    const pid = await domain.read('a1', 'pid');
    expect(uidOf(pid)).toBe(NOBODY);
    expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).not.toContain('planted');
    expect(readFileSync(domain.file('master/servers/a1/log/server.log'), 'utf8')).toMatch(
      /planted-category .*app\.war/,
    );
    const runtime = '/host=master/server=a1/core-service=platform-mbean/type=runtime:read-attribute';
    // Only the exact value is encrypted again, so this also shows that it has arrived whole.
    expect(await domain.must(runtime, { name: 'system-properties' })).toMatchObject({ sealed: value });
    expect(await domain.must(runtime, { name: 'input-arguments' })).toContain(`-Dsealed=${value}`);
    expect(domain.xml('master', 'domain.xml')).not.toContain('planted-category');
  },
);
