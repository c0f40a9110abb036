import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import yauzl from 'yauzl';
import { expect, test } from 'vitest';
import { openContent } from '../../../host-controller/process/content/content.ts';
import { Unpacked } from '../../../host-controller/process/content/unpacked.ts';
import { deployment, failureOf, nodeApp, rig, trial, writeFiles } from './rig.ts';

const SHOP = { ...nodeApp("response.end(fs.readFileSync('conf/greeting'))"), 'conf/greeting': 'plain' };
const JAR = { 'a/Main.class': '', 'app.properties': 'old', 'META-INF/MANIFEST.MF': 'Main-Class: a.Main\n' };

async function overlayRig() {
  const made = await rig();
  const { contentPath, dataFolder } = made;
  const overlaid = (plain, files) => ({
    ...plain,
    overlay: Object.entries(files).map(([path, text]) => {
      const hash = createHash('sha1').update(text).digest('hex');
      writeFileSync(contentPath(hash), text);
      return { path, hash };
    }),
  });
  const unpacked = new Unpacked(join(dataFolder, 'unpacked'));
  const open = (what, earlier) => openContent(what, earlier, { unpacked, contentPath });
  const inPlace = (path) => deployment('shop', { kind: 'unmanaged', path, archive: false });
  return { ...made, overlaid, open, inPlace };
}

test('an overlay waits for a redeploy, and a rollback finds the content as it was', async () => {
  const { server, spec, app, served, overlaid } = await overlayRig();
  const shop = await app(SHOP);
  await server.start(spec(shop));
  const next = spec(overlaid(shop, { 'conf/greeting': 'overlaid' }));
  expect(server.canTake(next)).toBe(false);

  await server.attempt(next, trial(['shop.zip']));
  expect([await served(), server.canTake(next)]).toEqual(['overlaid', true]);
  await server.revert();
  expect(await served()).toBe('plain');
});

test("a user's folder is never written to, not through its links either", async () => {
  const { folder, overlaid, open, inPlace } = await overlayRig();
  const outside = writeFiles(join(folder, 'outside'), { secret: 'kept' });
  const shop = writeFiles(join(folder, 'shop'), SHOP);
  symlinkSync('../outside', join(shop, 'out'));
  symlinkSync(join(outside, 'secret'), join(shop, 'secret'));
  symlinkSync(join(shop, 'conf'), join(shop, 'alias'));

  const copy = await open(overlaid(inPlace(shop), { 'conf/greeting': 'new', secret: 'own', 'x/y': 'added' }));
  const read = (root, ...paths) => paths.map((path) => readFileSync(join(root, path), 'utf8'));
  expect(read(copy.folder, 'alias/greeting', 'secret', 'x/y', 'out/secret')).toEqual([
    'new',
    'own',
    'added',
    'kept',
  ]);
  expect(read(shop, 'conf/greeting', 'secret')).toEqual(['plain', 'kept']);

  for (const [path, cause] of [
    ['out/file', 'out is a link, not a folder'],
    ['server.js/file', 'server.js is a file, not a folder'],
    ['conf', 'the content has a folder there'],
    ['../file', "a path cannot have '..'"],
  ]) {
    expect(await failureOf(open(overlaid(inPlace(shop), { [path]: 'x' })))).toContain(cause);
  }
  expect(readdirSync(outside)).toEqual(['secret']);
});

test("a change to a user's folder is in the next copy", async () => {
  const { folder, overlaid, open, inPlace } = await overlayRig();
  const shop = overlaid(inPlace(writeFiles(join(folder, 'shop'), SHOP)), { extra: 'x' });
  await open(shop);
  writeFiles(join(folder, 'shop'), { 'conf/greeting': 'edited' });
  expect(readFileSync(join((await open(shop)).folder, 'conf/greeting'), 'utf8')).toBe('edited');
});

test('content that is opened again follows a new command, and a folder keeps its copy', async () => {
  const { folder, app, overlaid, open, inPlace } = await overlayRig();
  for (const plain of [await app(SHOP), inPlace(writeFiles(join(folder, 'shop'), SHOP))]) {
    const shop = overlaid(plain, { extra: 'x' });
    const earlier = await open(shop);
    writeFiles(join(folder, 'shop'), { added: '' });
    const again = await open({ ...shop, process: { ...shop.process, command: 'run' } }, earlier);
    expect(again).toMatchObject({ folder: earlier.folder, start: { kind: 'shell', command: 'run' } });
  }
});

test("paths start in an archive's single top folder, and a replaced script stays executable", async () => {
  const { server, spec, app, served, overlaid } = await overlayRig();
  const files = { ...SHOP, Procfile: 'web: ./run', run: '#!/bin/sh\nexit 1' };
  const shop = await app(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`top/${name}`, text])),
  );
  await server.start(spec(overlaid(shop, { run: `#!/bin/sh\nexec ${process.execPath} server.js` })));
  expect(await served()).toBe('plain');
});

test('a JAR is packed again with its manifest first, unless it is signed', async () => {
  const { app, overlaid, open } = await overlayRig();
  const overlay = { 'app.properties': 'longer' };
  const { start } = await open(overlaid(await app(JAR, { name: 'a.jar' }), overlay));
  const entries = [];
  for await (const entry of (await yauzl.openPromise(start.path)).eachEntry())
    entries.push(`${entry.fileName} ${entry.compressedSize}`);
  expect(entries).toEqual([
    'META-INF/ 0',
    'META-INF/MANIFEST.MF 19',
    'a/ 0',
    'a/Main.class 0',
    'app.properties 6',
  ]);

  const signed = await app({ ...JAR, 'META-INF/KEY.SF': '' }, { name: 'a.jar' });
  expect(await failureOf(open(overlaid(signed, overlay)))).toContain('it is a signed JAR');
});
