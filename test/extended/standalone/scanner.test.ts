import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { expect, test } from 'vitest';
import { HOME } from '../../../shared/installation.ts';
import { app } from '../../support/app.ts';
import { QUICK, startStandalone } from '../../support/standalone.ts';

const SCANNER = '/subsystem=deployment-scanner/scanner=default';

const set = (server, name, value) => server.must(`${SCANNER}:write-attribute`, { name, value });
const pidOf = (server, name) => server.must(`/deployment=${name}:read-attribute`, { name: 'pid' });
const touch = (server, name) => writeFileSync(server.file('deployments', name), '');

test("on the shipped file, an app's folder runs once it is copied in, and so does a tar.gz", async () => {
  const server = await startStandalone({ xml: null });
  cpSync(join(HOME, 'examples/hello'), server.file('deployments/hello'), { recursive: true });
  await server.shows('hello', 'deployed');
  expect(await server.answer()).toContain('"version":"1.0.0"');
  rmSync(server.file('deployments/hello.deployed'));
  await server.shows('hello', 'undeployed');

  await create({ cwd: join(HOME, 'examples/hello'), gzip: true, file: server.file('whole') }, ['.']);
  const whole = readFileSync(server.file('whole'));
  server.drop('app.tar.gz', whole.subarray(0, -4));
  await server.shows('app.tar.gz', 'pending');
  server.drop('app.tar.gz', whole);
  await server.shows('app.tar.gz', 'deployed');
  expect(await server.answer()).toContain('"version":"1.0.0"');
});

test('markers, operations and settings steer a scanner while it runs', async () => {
  const server = await startStandalone({
    xml: QUICK.replace('scan-interval="50"', '$& scan-enabled="false"'),
  });
  const scan = () => server.must(`${SCANNER}:run-scan`);
  await set(server, 'auto-deploy-zipped', false);
  server.drop('app.zip', await app('v1'));
  await scan();
  expect(server.markers('app.zip')).toBe('');
  touch(server, 'app.zip.dodeploy');
  await scan();
  expect([server.markers('app.zip'), await server.answer()]).toEqual(['deployed', 'v1']);

  const first = await pidOf(server, 'app.zip');
  touch(server, 'app.zip.dodeploy');
  await scan();
  expect(await pidOf(server, 'app.zip')).not.toBe(first);

  await set(server, 'auto-deploy-zipped', true);
  touch(server, 'app.zip.skipdeploy');
  server.drop('app.zip', await app('v2'));
  await scan();
  expect(await server.answer()).toBe('v1');
  rmSync(server.file('deployments/app.zip.skipdeploy'));
  await set(server, 'scan-enabled', true);
  await expect.poll(() => server.answer()).toBe('v2');
  await server.shows('app.zip', 'deployed');

  await server.must('/deployment=app.zip:undeploy');
  await server.shows('app.zip', 'undeployed');
  await server.must('/deployment=app.zip:deploy');
  await server.shows('app.zip', 'deployed');
  await server.must('/deployment=app.zip:remove');
  await server.shows('app.zip', 'undeployed');
  await scan();
  expect(await server.answer()).toBe('nothing');

  mkdirSync(server.file('more'));
  server.drop('other.zip', await app('v3'), 'more');
  const second = '/subsystem=deployment-scanner/scanner=second';
  await server.must(`${second}:add`, { path: 'more', 'relative-to': 'jboss.server.base.dir' });
  await server.shows('other.zip', 'deployed', 'more');
  await server.must(`${second}:remove`);
  expect(await server.answer()).toBe('v3');
  expect(server.xml()).not.toMatch(/second|\.zip/);

  expect(server.controller.output()).not.toContain('look at the same files');
  await server.must(`${second}:add`, { path: server.file('deployments/inner') });
  await server.controller.says('The scanners default and second look at the same files');
});

test('a deployment that a crash or a timeout cuts short is finished or undone', async () => {
  const server = await startStandalone();
  const gate = server.file('gate');
  const before = `while (!require('node:fs').existsSync(${JSON.stringify(gate)})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`;
  server.drop('app.zip', await app('v1', { before }));
  await server.shows('app.zip', 'isdeploying');
  await server.controller.crash();
  writeFileSync(gate, '');
  await server.shows('app.zip', 'deployed');
  await server.reconnect();
  expect(await server.answer()).toBe('v1');

  await server.must(`${SCANNER}:write-attribute`, { name: 'deployment-timeout', value: 1 });
  server.drop('app.zip', await app('v2', { before: 'setInterval(() => {}, 1000); return;' }));
  await server.shows('app.zip', 'failed');
  expect(readFileSync(server.file('deployments/app.zip.failed'), 'utf8')).toMatch(/\b1 s/);
  await expect.poll(() => server.answer()).toBe('v1');

  await server.controller.stop();
  await server.start();
  expect([server.markers('app.zip'), await server.answer()]).toEqual(['failed', 'v1']);
});

test('of what is dropped in together, all that can run does', async () => {
  const prepare = async (base) => {
    writeFileSync(join(base, 'deployments/bad.zip'), 'no archive');
    writeFileSync(join(base, 'deployments/good.zip'), await app('good'));
  };
  const server = await startStandalone({ prepare });
  expect(await server.answer()).toMatch('good');
  expect([server.markers('bad.zip'), server.markers('good.zip')]).toEqual(['failed', 'deployed']);
});

test('a file that can have no markers is named, and holds up nothing else', async () => {
  const prepare = async (base) => {
    const [folder, bytes] = [join(base, 'deployments'), await app('good')];
    writeFileSync(join(folder, `${'a'.repeat(250)}.zip`), bytes);
    writeFileSync(Buffer.concat([Buffer.from(folder), Buffer.from('/café.zip', 'latin1')]), bytes);
    writeFileSync(join(folder, 'good.zip'), bytes);
    mkdirSync(join(folder, 'good.zip.dodeploy'));
  };
  const server = await startStandalone({ prepare });
  expect(await server.answer()).toBe('good');
  expect(await server.must('/:read-children-names', { 'child-type': 'deployment' })).toEqual(['good.zip']);
  const { 'failure-description': fault } = await server.execute(`${SCANNER}:run-scan`);
  expect(fault).toMatch(/caf.\.zip is not in UTF-8.*markers of a+\.zip \(ENAMETOOLONG/);
  await server.controller.says('passes over');
  expect(server.controller.output().match(/passes over/g)).toHaveLength(1);
});
