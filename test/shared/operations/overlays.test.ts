import { expect, test } from 'vitest';
import { overlayFiles } from '../../../shared/spec/overlays.ts';
import { Resolved } from '../../../shared/spec/resolved.ts';
import { zip } from '../../support/archives.ts';
import { operation, startDomain } from '../engine/domain.ts';

const file = (text) => ({ content: { bytes: Buffer.from(text) } });

/** A group `g` that runs `a.zip` as `shop.zip` and has `b.zip` disabled, and overlays with their links. */
async function domainWith(overlays) {
  const domain = startDomain();
  const { run, read } = domain;
  const [existing] = await read('/:read-children-names', { 'child-type': 'server-group' });
  await run(
    '/server-group=g:add',
    await read(`/server-group=${existing}:read-resource`, { 'attributes-only': true }),
  );
  const content = [{ bytes: await zip({ 'lib/x.jar': 'x', 'lib/deep/y': 'yy', top: '' }) }];
  await run('/deployment=a.zip:add', { content, 'runtime-name': 'shop.zip' });
  await run('/deployment=b.zip:add', { content });
  await run('/server-group=g/deployment=a.zip:add', { enabled: true });
  await run('/server-group=g/deployment=b.zip:add');
  for (const [name, link] of Object.entries(overlays)) {
    await run(`/deployment-overlay=${name}:add`);
    await run(`/deployment-overlay=${name}/content=same:add`, file(name));
    await run(`/server-group=g/deployment-overlay=${name}:add`);
    await run(`/server-group=g/deployment-overlay=${name}/deployment=${link}:add`);
  }
  return domain;
}

test('redeploy-links reaches the enabled deployments whose runtime names fit', async () => {
  const { run } = await domainWith({ all: '*.zip', byName: 'a.zip' });
  const actionsOf = async (target, parameters) => (await run(target, parameters)).actions;
  const shop = [{ type: 'redeploy', deployment: 'a.zip', group: 'g' }];
  expect(await actionsOf('/deployment-overlay=all:redeploy-links')).toEqual(shop);
  expect(await actionsOf('/deployment-overlay=all:redeploy-links', { deployments: ['b.zip'] })).toEqual([]);
  expect(await actionsOf('/deployment-overlay=byName:redeploy-links')).toEqual([]);
  const link = '/server-group=g/deployment-overlay=all/deployment=*.zip';
  expect(await actionsOf(`${link}:remove`, { 'redeploy-affected': true })).toEqual(shop);
});

test('an overlay that names the deployment wins over one with a pattern', async () => {
  const { files, get } = await domainWith({ first: 'sho?.*', second: 'shop.zip' });
  const domain = new Resolved(files.domain.tree, [], undefined);
  const hashOf = async (name) =>
    Buffer.from(await get(`/deployment-overlay=${name}/content=same`, 'content')).toString('hex');
  const laidOver = (runtimeName) => overlayFiles(domain, domain.child('server-group', 'g'), runtimeName);
  expect(laidOver('shop.zip')).toEqual([{ path: 'same', hash: await hashOf('second') }]);
  expect(laidOver('show.war')).toEqual([{ path: 'same', hash: await hashOf('first') }]);
  expect(laidOver('other')).toEqual([]);
});

test('an overlay that a group has cannot be removed, and a path cannot lead out', async () => {
  const { run, batch } = await domainWith({ o: 'shop.zip' });
  await expect(run('/deployment-overlay=o:remove')).rejects.toThrow('used by /server-group=g');
  const escape = operation('/deployment-overlay=o/content=x:add', file('x'));
  const address = [escape.address[0], ['content', 'a/../../x']];
  await expect(batch({ ...escape, address })).rejects.toThrow("a path cannot have '..'");
});

test('an uploaded file can be named by its hash, and read back', async () => {
  const { run, read } = await domainWith({ o: 'shop.zip' });
  const hash = await read('/:upload-deployment-bytes', { bytes: Buffer.from('größe') });
  expect(await read('/:upload-deployment-stream', { hash })).toEqual(hash);
  await run('/deployment-overlay=o/content=x:add', { content: { hash } });
  expect(await read('/deployment-overlay=o/content=x:read-content')).toBe('größe');
});

test('an archive can be browsed, and not exploded', async () => {
  const { run, read } = await domainWith({});
  const jar = { directory: false, 'file-size': 1n };
  const browse = (parameters) => read('/deployment=a.zip:browse-content', parameters);
  expect(await browse({ path: 'lib/', depth: 1 })).toEqual([{ path: 'x.jar', ...jar }]);
  expect(await browse({ archive: true })).toEqual([{ path: 'lib/x.jar', ...jar }]);
  await expect(run('/deployment=a.zip:explode')).rejects.toThrow('explode is not supported');
});
