import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { accountLine } from '../shared/management/controller.ts';
import { app } from '../support/app.ts';
import { startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';

const PYTHON = process.env.REEVE_TEST_PYTHON ?? 'python3';
const ACCOUNT = { user: 'alice', password: 's3cret' };
const DIRECT = { no_proxy: '127.0.0.1', NO_PROXY: '127.0.0.1' };
const STATUS = '/host/slave/server/a2/deployment/app.war?operation=attribute&name=status';

const runs = async (command, ...flags) => !(await execa(command, flags, { reject: false })).failed;

async function needPython(context, module) {
  const what = `a Python with test/extended/requirements.txt, named by REEVE_TEST_PYTHON`;
  need(context, await runs(PYTHON, '-c', `import ${module}`), what);
}

async function openDomain() {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  appendFileSync(domain.file('master', 'configuration/mgmt-users.properties'), accountLine(ACCOUNT));
  const archive = join(domain.folder, 'app.war');
  writeFileSync(archive, await app('v1', { before: "console.log('hello');" }));
  const port = domain.managementPort('master');
  const url = `http://127.0.0.1:${port}/management`;
  const env = { ...DIRECT, ...ACCOUNT, archive, url, port: String(port) };
  const python = async (input) => JSON.parse((await execa(PYTHON, ['-'], { input, env })).stdout);
  return { ...domain, archive, url, python };
}

test('curl --digest deploys in one request, reads status and downloads a log', async (context) => {
  need(context, await runs('curl', '--version'), 'curl');
  const { url, archive, served } = await openDomain();
  const login = ['-sSf', '--digest', '-u', `${ACCOUNT.user}:${ACCOUNT.password}`];
  const curl = async (...flags) => (await execa('curl', [...login, ...flags], { env: DIRECT })).stdout;
  const steps = [
    { operation: 'add', address: '/profile=default/subsystem=logging' },
    { operation: 'add', address: '/deployment=app.war', content: [{ 'input-stream-index': 0 }] },
    { operation: 'add', address: '/server-group=a/deployment=app.war', enabled: true },
  ];
  await curl(
    `${url}-upload`,
    '-F',
    `operation=${JSON.stringify({ operation: 'composite', steps })}`,
    '-F',
    `file=@${archive}`,
  );

  expect(await served()).toEqual({ v1: 'a1 a2' });
  expect(await curl(url + STATUS)).toBe('"OK"');
  const log = `${url}/host/slave/server/a2/subsystem/logging/log-file/output.log`;
  expect(await curl(`${log}?operation=attribute&name=stream&useStreamAsResponse`)).toBe('hello');
});

test("Python's requests deploys and reads status", async (context) => {
  await needPython(context, 'requests');
  const { python, served } = await openDomain();
  const status = await python(`
from os import environ as env
import requests
session = requests.Session()
session.auth = requests.auth.HTTPDigestAuth(env['user'], env['password'])
stored = session.post(env['url'] + '/add-content', files={'file': open(env['archive'], 'rb')}).json()['result']
for operation in [
    {'address': {'deployment': 'app.war'}, 'content': [{'hash': stored}]},
    {'address': ['server-group', 'a', 'deployment', 'app.war'], 'enabled': 'true', 'json.pretty': 1},
]:
    session.post(env['url'], json={'operation': 'add', **operation}).raise_for_status()
print(session.get(env['url'] + '${STATUS}').text)`);
  expect([status, await served()]).toEqual(['OK', { v1: 'a1 a2' }]);
});

test('wildfly-py deploys and reads status', async (context) => {
  await needPython(context, 'wildfly');
  const { python, served } = await openDomain();
  const [status, servers, groups] = await python(`
from os import environ as env
import json, wildfly
client = wildfly.Client('127.0.0.1', env['port'], env['user'], env['password'])
client.deploy('example', 'app', '1', type='war', server_groups='a', path=env['archive'])
print(json.dumps([client.deployment_status('app.war'), client.servers(), client.get_raw_server_groups_info()]))`);
  expect([status, await served()]).toEqual(['RUNNING', { v1: 'a1 a2' }]);
  expect(servers.a2).toEqual({ group: 'a', host: 'slave', status: 'running', uptime: expect.any(Number) });
  expect(groups).toMatchObject({ outcome: 'success', result: [{ result: { profile: 'default' } }] });
});
