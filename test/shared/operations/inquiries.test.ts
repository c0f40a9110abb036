import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';
import { startDomain } from '../engine/domain.ts';

test.each([
  ['/server-group=web/jvm=small', true],
  ['/host=two/server-config=w2', true],
  ['/server-group=*', true],
  ['/host=two/server-config=w1', false],
  ['/host=three', false],
  ['/nonsense=x', false],
])('validate-address finds %s to be %s', async (value, valid) => {
  expect(await startDomain().read('/:validate-address', { value })).toMatchObject({ valid });
});

test('validate-operation checks a request against its declaration, and runs nothing', async () => {
  const { run, read } = startDomain();
  const validate = (more) =>
    run('/:validate-operation', { value: { operation: 'add', address: '/system-property=p', ...more } });
  expect(await validate({ value: 'x' })).toEqual({});
  expect(await read('/:read-children-names', { 'child-type': 'system-property' })).toEqual([]);
  await expect(validate({ vlaue: 'x' })).rejects.toThrow("no parameter 'vlaue'");
  await expect(validate({ 'boot-time': 'x' })).rejects.toThrow('true or false');
});

test('a host resolves expressions and interface criteria', async () => {
  const { read } = startDomain();
  const resolve = (expression) => read('/host=two:resolve-expression', { expression });
  expect(await resolve('${offset}-${missing:x}')).toBe('7-x');
  await expect(resolve('${missing}')).rejects.toThrow('has no value');
  expect(await read('/host=two:resolve-internet-address', { 'inet-address': '127.0.0.${offset}' })).toBe(
    '127.0.0.7',
  );
});

test('the domain resolves an expression on each running server', async () => {
  const { run, servers } = startDomain();
  const spec = (name) => ({
    group: 'web',
    properties: { who: name },
    deployments: [],
    jvm: { environment: {} },
  });
  const { status } = servers;
  servers.status = (name) => ({ ...status(name), ...(name === 'w2' && { spec: spec(name) }) });
  await run('/host=two/server-config=w2:start', { blocking: true });
  const resolve = (at, expression) => run(`${at}:resolve-expression-on-domain`, { expression });

  expect((await resolve('/', '${who}')).serverGroups).toEqual({
    web: { host: { two: { w2: { response: { outcome: 'success', result: 'w2' } } } } },
  });
  expect(await resolve('/host=one', '${who}')).toEqual({ result: null });
  await expect(resolve('/', '${missing}')).rejects.toThrow('/host=two/server=w2: ${missing} has no value');
});

test('path-info measures a folder with all below it', async () => {
  const { run, read } = startDomain();
  const folder = scratchFolder();
  mkdirSync(join(folder, 'inner'));
  for (const name of ['a', 'inner/b']) writeFileSync(join(folder, name), 'x'.repeat(1024));
  await run('/host=one/path=top:add', { path: folder });
  await run('/host=one/path=gone:add', { path: 'gone', 'relative-to': 'top' });
  const { path } = await read('/host=one/path=top:path-info', { unit: 'kilobytes' });
  expect(path).toMatchObject({ 'used-space': 2, 'resolved-path': folder });
  await expect(read('/host=one/path=gone:path-info')).rejects.toThrow(`${folder}/gone cannot be measured`);
});

test('whoami names the caller', async () => {
  const { read } = startDomain();
  expect(await read('/host=two:whoami')).toEqual({ identity: { username: 'admin' } });
  expect(await read('/:whoami', { verbose: 'true' })).toMatchObject({ 'mapped-roles': ['SuperUser'] });
});
