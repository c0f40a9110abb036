import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { runOperation } from '../../../shared/engine/engine.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { operation, startDomain, warningsOf } from '../engine/domain.ts';

const inline = (text) => [{ bytes: Buffer.from(text) }];
const stored = (text) => [{ hash: new Uint8Array(createHash('sha1').update(text).digest()) }];

/** `shop` is enabled in the group web and disabled in jobs. No group has `next`. */
async function withShop() {
  const domain = startDomain();
  await domain.run('/deployment=shop:add', { content: inline('v1'), 'runtime-name': 'shop.zip' });
  await domain.run('/deployment=next:add', { content: inline('v2') });
  await domain.run('/server-group=web/deployment=shop:add', { enabled: true });
  await domain.run('/server-group=jobs/deployment=shop:add');
  const inGroups = async (name) =>
    (await domain.get('/server-group=*/deployment=*', name)).map((each) => each.result);
  return { ...domain, inGroups };
}

async function serve(handle) {
  const port = await freePorts();
  const server = createServer(handle).listen(port, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `127.0.0.1:${port}`;
}

test('content comes by hash, bytes, file URL or path, and the tree holds only a hash or a path', async () => {
  const { run, get, scope } = startDomain();
  const file = join(scratchFolder(), 'my shop.zip');
  writeFileSync(file, 'on disk');
  await scope.content.add([Buffer.from('uploaded')]);
  const unmanaged = [{ path: 'shop', 'relative-to': 'apps', archive: false }];
  const sources = [stored('uploaded'), inline('sent'), [{ url: pathToFileURL(file).href }], unmanaged];
  for (const [name, content] of sources.entries()) await run(`/deployment=${name}:add`, { content });

  const contents = (await get('/deployment=*', 'content')).map(({ result }) => result);
  expect(contents).toEqual([stored('uploaded'), stored('sent'), stored('on disk'), unmanaged]);
  expect(await get('/deployment=1', 'runtime-name')).toBe('1');
});

test('a URL is read once for each request, however often the request is run', async () => {
  const { batch, get, files, scope } = startDomain();
  let version = 0;
  const origin = await serve((_, response) => response.end(`v${++version}`));
  const request = (target, more) =>
    operation(target, { content: [{ url: `http://${origin}/shop.zip` }], ...more });
  const add = request('/deployment=shop:add');
  await runOperation(DOMAIN, files.domain.tree, add, scope);
  await batch(add);
  expect(await get('/deployment=shop', 'content')).toEqual(stored('v1'));
  await batch(request('/:full-replace-deployment', { name: 'shop' }));
  expect(await get('/deployment=shop', 'content')).toEqual(stored('v2'));
});

test("a URL's credentials are sent, and are kept out of a failure", async () => {
  const seen = [];
  const origin = await serve((request, response) => {
    seen.push(request.headers.authorization);
    response.writeHead(404).end();
  });
  const content = [{ url: `http://me:p%40ss@${origin}/shop.zip?token=t` }];
  await expect(startDomain().run('/deployment=shop:add', { content })).rejects.toThrow(
    `The master could not store the content of http://${origin}/shop.zip: the server answered 404.`,
  );
  expect(seen).toEqual([`Basic ${btoa('me:p@ss')}`]);
});

test('a download that breaks off adds nothing', async () => {
  const { run, get } = startDomain();
  const origin = await serve((_, response) => {
    response.writeHead(200, { 'content-length': 100 }).write('half', () => response.destroy());
  });
  const content = [{ url: `http://${origin}/shop.zip` }];
  await expect(run('/deployment=shop:add', { content })).rejects.toThrow('could not store');
  expect(await get('/deployment=*', 'name')).toEqual([]);
});

test('a file URL must name a file', async () => {
  const { run } = startDomain();
  const folder = pathToFileURL(scratchFolder()).href;
  await expect(run('/deployment=a:add', { content: [{ url: folder }] })).rejects.toThrow('not a plain file');
  await expect(run('/deployment=a:add', { content: [{ url: `${folder}/no.zip` }] })).rejects.toThrow(
    'ENOENT',
  );
});

test.each([
  [stored('never uploaded'), 'Upload it first'],
  [[{ path: '/opt/shop' }], "'path' needs 'archive'"],
  [[{ ...inline('a')[0], path: '/opt/shop', archive: true }], 'cannot both be set'],
  [[{}], 'is required'],
  [[...inline('a'), ...inline('b')], 'at most 1'],
  [[{ url: 'shop.zip' }], 'a whole file:, http: or https: URL'],
])('faulty content %# is refused', async (content, message) => {
  await expect(startDomain().run('/deployment=shop:add', { content })).rejects.toThrow(message);
});

test("a group takes the deployment's runtime name, and enables it on request", async () => {
  const { run, inGroups } = await withShop();
  expect(await inGroups('runtime-name')).toEqual(['shop.zip', 'shop.zip']);
  expect(await inGroups('enabled')).toEqual([true, false]);
  await run('/server-group=web/deployment=shop:undeploy');
  await run('/server-group=jobs/deployment=shop:deploy');
  expect(await inGroups('enabled')).toEqual([false, true]);
});

test.each([
  ['/server-group=web/deployment=missing:add', {}, 'WFLYCTL0216: /deployment=missing'],
  ['/deployment=shop:add', { content: inline('v3') }, 'WFLYCTL0212'],
  ['/deployment=shop:remove', {}, 'these server groups have it: web, jobs'],
  ['/:full-replace-deployment', { name: 'missing', content: inline('v3') }, 'WFLYCTL0216'],
  ['/server-group=web:replace-deployment', { name: 'shop', 'to-replace': 'shop' }, 'cannot replace itself'],
  ['/server-group=web:replace-deployment', { name: 'shop', 'to-replace': 'next' }, 'WFLYCTL0216'],
  ['/server-group=web:replace-deployment', { name: 'missing', 'to-replace': 'shop' }, 'WFLYCTL0216'],
])('%s is refused (%#)', async (target, parameters, message) => {
  await expect((await withShop()).run(target, parameters)).rejects.toThrow(message);
});

test('a runtime name is enabled once in a group, as judged at the end of a change', async () => {
  const { batch, inGroups } = await withShop();
  const add = operation('/server-group=web/deployment=next:add', {
    enabled: true,
    'runtime-name': 'shop.zip',
  });
  await expect(batch(add)).rejects.toThrow('cannot run both shop and next under the runtime name shop.zip');
  await batch(add, operation('/server-group=web/deployment=shop:remove'));
  expect(await inGroups('name')).toEqual(['next', 'shop']);
});

test('a full replacement redeploys even the same bytes, and leaves enabled alone unless told', async () => {
  const { run, inGroups } = await withShop();
  const replace = (more) =>
    run('/:full-replace-deployment', { name: 'shop', content: inline('v1'), ...more });
  expect(await replace()).toEqual({ actions: [{ type: 'redeploy', deployment: 'shop' }] });
  expect(await inGroups('enabled')).toEqual([true, false]);
  expect(await inGroups('runtime-name')).toEqual(['shop', 'shop']);
  await replace({ enabled: true, 'runtime-name': 'store' });
  expect(await inGroups('enabled')).toEqual([true, true]);
  expect(await inGroups('runtime-name')).toEqual(['store', 'store']);
});

test('replace-deployment swaps two deployments in one group, and back', async () => {
  const { run, inGroups } = await withShop();
  await run('/server-group=web:replace-deployment', { name: 'next', 'to-replace': 'shop' });
  expect(await inGroups('name')).toEqual(['shop', 'next', 'shop']);
  expect(await inGroups('enabled')).toEqual([false, true, false]);
  await run('/server-group=web:replace-deployment', { name: 'shop', 'to-replace': 'next' });
  expect(await inGroups('enabled')).toEqual([true, false, false]);
});

test('redeploy is an action on one group, and warns where there is nothing to redeploy', async () => {
  const { run } = await withShop();
  expect(await run('/server-group=web/deployment=shop:redeploy')).toEqual({
    actions: [{ type: 'redeploy', deployment: 'shop', group: 'web' }],
  });
  expect(warningsOf(await run('/server-group=jobs/deployment=shop:redeploy'))).toEqual([
    'shop is disabled in server group jobs, so nothing was redeployed.',
  ]);
});
