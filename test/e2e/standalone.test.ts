import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { app } from '../support/app.ts';
import { answerOf } from '../support/controllers.ts';
import { QUICK, startStandalone } from '../support/standalone.ts';

test('an archive that is dropped in runs, outlasts a crash, and is never written to the file', async () => {
  const server = await startStandalone();
  const whole = await app('v1');
  server.drop('app.zip', whole.subarray(0, -1));
  await server.shows('app.zip', 'pending');
  server.drop('app.zip', whole);
  await server.shows('app.zip', 'deployed');
  expect(await server.answer()).toBe('v1');
  await expect
    .poll(async () => JSON.parse(await answerOf(server.port, '/health/ready')).checks)
    .toContainEqual({ name: 'server', status: 'UP', data: { state: 'ready' } });
  const deployment = await server.must('/deployment=app.zip:read-resource', { 'include-runtime': true });
  expect(deployment).toMatchObject({
    persistent: false,
    owner: { scanner: 'default' },
    status: 'OK',
    version: 'v1',
  });

  await server.controller.crash();
  await server.reconnect();
  expect(await server.must('/deployment=app.zip:read-attribute', { name: 'pid' })).toBe(deployment.pid);

  server.drop('app.zip', await app('v2', { brokenOn: ['server'] }));
  await server.shows('app.zip', 'failed');
  expect(readFileSync(server.file('deployments/app.zip.failed'), 'utf8')).toContain('broken on purpose');
  expect(await server.answer()).toBe('v1');

  rmSync(server.file('deployments/app.zip'));
  await server.shows('app.zip', 'undeployed');
  expect(await server.answer()).toBe('nothing');
  expect(server.xml()).toBe(QUICK);
  expect(readdirSync(server.file('configuration/standalone_xml_history/current'))).toEqual([]);
});

test('a script for a standalone server names no group, host or profile', async () => {
  const server = await startStandalone();
  writeFileSync(server.file('app.zip'), await app('v1'));
  const { all, exitCode } = await server.cli(
    'deploy app.zip',
    'deployment-info',
    '/system-property=greeting:add(value=hello)',
    'reload',
    'status',
  );
  expect(exitCode, all).toBe(0);
  expect(all).toMatch(/app.zip +app.zip +true +true +OK/);
  expect(all).toContain('"process-state" => "reload-required"');
  expect(all).toMatch(/running +app.zip +v1 +ok/);
  expect(await server.answer('/env/GREETING')).toBe('hello');
  expect(server.xml()).toMatch(/<deployment name="app.zip" runtime-name="app.zip">\s*<content sha1=/);
});
