import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { connect } from '../../../shared/management/client.ts';
import { toText } from '../../../shared/values/text.ts';
import { app } from '../../support/app.ts';
import { bin } from '../../support/controllers.ts';
import { request } from '../../support/domain.ts';
import { QUICK, startStandalone } from '../../support/standalone.ts';

const SOCKETS = '/socket-binding-group=standard-sockets';

test("responses have a standalone server's shape, and name nothing of the domain inside", async () => {
  const server = await startStandalone();
  expect(await server.read('launch-type')).toBe('STANDALONE');
  expect(await server.must('/core-service=server-environment:read-attribute', { name: 'launch-type' })).toBe(
    'STANDALONE',
  );
  expect(toText(await server.must('/:product-info'))).toContain('"STANDALONE_SERVER"');
  expect(await server.execute('/system-property=a:add', { value: '1' })).toEqual({ outcome: 'success' });
  expect(await server.must('/system-property=a:read-resource')).toEqual({ value: '1' });
  expect(await server.must('/path=jboss.server.log.dir:read-attribute', { name: 'path' })).toBe(
    server.file('log'),
  );
  expect(
    await server.must(`${SOCKETS}:read-attribute`, { name: 'port-offset', 'resolve-expressions': true }),
  ).toBe(100);

  const before = server.xml();
  const content = [{ bytes: await app('v1', { brokenOn: ['server'] }) }];
  const steps = [
    request('/system-property=b:add'),
    request('/deployment=app.zip:add', { content, enabled: true }),
  ];
  for (const [target, parameters, cause] of [
    ['/system-property=a:add', {}, /^WFLYCTL0212: \/system-property=a /],
    ['/subsystem=logging:read-resource', {}, /^WFLYCTL0216: \/subsystem=logging /],
    ['/host=x:read-resource', {}, /^WFLYCTL0030/],
    [`${SOCKETS}/socket-binding=management-http:remove`, {}, /no socket binding management-http/],
    ['/:composite', { steps }, /^app.zip failed: [^]*broken on purpose/],
  ]) {
    const response = await server.execute(target, parameters);
    expect(response).toMatchObject({
      outcome: 'failed',
      'failure-description': expect.stringMatching(cause),
    });
    expect(JSON.stringify(response)).not.toMatch(/standalone|[^-]group/);
  }
  expect(server.xml()).toBe(before);
});

test('the deployment commands work, alone and in a batch', async () => {
  const server = await startStandalone();
  const run = async (...lines) => {
    const { all, exitCode } = await server.cli(...lines);
    expect(exitCode, all).toBe(0);
    return all;
  };
  for (const version of ['v1', 'v2']) writeFileSync(server.file(`${version}.zip`), await app(version));
  writeFileSync(
    server.file('patch'),
    "require('http').createServer((_, it) => it.end('laid over')).listen(process.env.PORT)",
  );
  expect(await run('deploy v1.zip --name=app --disabled', 'deploy -l')).toMatch(
    /app +app +true +false +STOPPED/,
  );
  await run('deploy --name=app', 'deployment deploy-file v2.zip --name=app --replace');
  expect(await server.answer()).toBe('v2');
  await run(
    'deployment-overlay add --name=o --content=server.cjs=patch --deployments=app --redeploy-affected',
  );
  expect(await server.answer()).toBe('laid over');
  await run('deployment-overlay remove --name=o', 'batch', 'undeploy app', 'deploy v1.zip', 'run-batch');
  expect([await server.answer(), await run('deployment list')]).toEqual(['v1', 'v1.zip']);
  expect((await server.cli('deploy v1.zip --all-server-groups')).all).toContain(
    'no option --all-server-groups',
  );
  await run('undeploy *.zip');
  expect(server.xml()).toBe(QUICK);
});

test('a reload moves the management port, and a snapshot brings the old file back', async () => {
  const server = await startStandalone();
  const snapshot = basename(await server.must('/:take-snapshot'));
  const moved = await server.execute(`${SOCKETS}/socket-binding=management-http:write-attribute`, {
    name: 'port',
    value: server.port - 98,
  });
  expect(moved['response-headers']).toMatchObject({ 'process-state': 'reload-required' });
  expect(readdirSync(server.file('configuration/standalone_xml_history/current'))).toEqual([
    'standalone.v1.xml',
  ]);
  await server.must('/:reload');
  await server.controller.says(`management is on 127.0.0.1:${server.port + 2}`);

  await execa(bin('add-user.sh'), ['-sc', server.file('configuration'), 'ann', 'secret']);
  const credentials = { user: 'ann', password: 'secret' };
  const client = await connect({ address: '127.0.0.1', port: server.port + 2, credentials });
  const reload = request('/:reload', { 'server-config': snapshot, 'start-mode': 'suspend' });
  expect(await client.execute(reload).finally(() => client.close())).toMatchObject({ outcome: 'success' });
  await server.reconnect();
  expect([server.xml(), await server.read('suspend-state')]).toEqual([QUICK, 'SUSPENDED']);

  expect((await server.cli('shutdown')).exitCode).toBe(0);
  expect(await server.controller.exited()).toBe(0);
});

test('a read-only file is left alone, and its changes last through a reload', async () => {
  const server = await startStandalone({ flags: ['--read-only-server-config=standalone.xml'] });
  const names = () => server.must('/:read-children-names', { 'child-type': 'system-property' });
  await server.cli('/system-property=a:add(value=1)', 'reload');
  await server.reconnect();
  expect([server.xml(), await names()]).toEqual([QUICK, ['a']]);
  await server.cli('reload --use-current-server-config=false');
  await server.reconnect();
  expect(await names()).toEqual([]);
});
