import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Header } from 'tar';
import { describe, expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { unpack } from '../../../host-controller/process/content/unpack.ts';
import { Unpacked } from '../../../host-controller/process/content/unpacked.ts';
import { readZipEntries } from '../../../host-controller/process/content/zip-entries.ts';
import { zip } from '../../support/archives.ts';
import { scratchFolder } from '../../support/folders.ts';

function tarGz(entries) {
  const blocks = entries.flatMap(
    ({ path, text = '', link, type = link ? 'SymbolicLink' : 'File', mode = 0o644 }) => {
      const header = new Header({ path, type, mode, linkpath: link, size: text.length });
      header.encode();
      return [header.block, Buffer.from(text.padEnd(Math.ceil(text.length / 512) * 512, '\0'))];
    },
  );
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

/** yazl refuses names that lead outside, so they are patched in afterwards. */
async function rawZip(entries) {
  const archive = new ZipFile();
  const standIn = (path, index) => String.fromCharCode(65 + index).padEnd(path.length, '~');
  entries.forEach(({ path, text = '', link, mode = 0o644 }, index) => {
    archive.addBuffer(Buffer.from(link ?? text), standIn(path, index), {
      mode: link ? 0o120777 : mode,
      compress: false,
    });
  });
  archive.end();
  const bytes = (await buffer(archive.outputStream)).toString('latin1');
  return Buffer.from(
    entries.reduce((all, { path }, index) => all.replaceAll(standIn(path, index), path), bytes),
    'latin1',
  );
}

function stage(bytes) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'content'), bytes);
  return { folder, archive: join(folder, 'content'), out: join(folder, 'out') };
}

describe.each([
  ['zip', rawZip],
  ['tar.gz', tarGz],
])('a %s', (format, pack) => {
  test('keeps executable bits and links that stay inside', async () => {
    const { archive, out } = stage(
      await pack([
        { path: 'bin/run', link: '../lib/run.sh' },
        { path: './lib/run.sh', text: 'echo', mode: 0o4755 },
        { path: 'lib/large', text: 'x'.repeat(300_000) },
      ]),
    );
    expect(await unpack(archive, out)).toBe(format);
    expect(readFileSync(join(out, 'bin/run'), 'utf8')).toBe('echo');
    expect(statSync(join(out, 'bin/run')).mode & 0o4100).toBe(0o100);
    expect(statSync(join(out, 'lib/large')).size).toBe(300_000);
  });

  test.each([
    ['dots', () => [{ path: '../escaped' }]],
    ['an absolute name', (folder) => [{ path: `${folder}/escaped` }]],
    ['a link upwards', () => [{ path: 'door', link: '..' }, { path: 'door/escaped' }]],
    ['an absolute link', (folder) => [{ path: 'door', link: folder }, { path: 'door/escaped' }]],
    [
      'a chain of links',
      () => [{ path: 'self', link: '.' }, { path: 'self/door', link: '..' }, { path: 'door/escaped' }],
    ],
  ])('cannot write outside its folder through %s', async (_, entries) => {
    const { folder, archive, out } = stage('');
    writeFileSync(archive, await pack(entries(folder)));
    await expect(unpack(archive, out)).rejects.toThrow('its content cannot be unpacked');
    expect(readdirSync(folder).sort()).toEqual(['content', 'out']);
  });

  test.each([
    ['a link named like a folder', [{ path: 'door/.', link: '..' }], 'points outside its folder'],
    ['a file behind a link', [{ path: 'door', link: 'lib' }, { path: 'door/file' }], 'behind its link door'],
    ['folders that only names imply', [{ path: 'a/b/c/d/e/f' }], 'limit of 5 entries'],
    ['deep nesting', [{ path: `${'a/'.repeat(100)}b` }], 'limit of 100 folders'],
  ])('is refused for %s', async (_, entries, cause) => {
    const { archive, out } = stage(await pack(entries));
    await expect(unpack(archive, out, { entries: 5, bytes: 2 ** 20 })).rejects.toThrow(cause);
  });

  test('is refused past its limits, and when it is cut short', async () => {
    const bytes = await pack([{ path: 'first', text: 'x'.repeat(2 ** 21) }, { path: 'second' }]);
    const { archive, out } = stage(bytes);
    await expect(unpack(archive, out, { entries: 1, bytes: 2 ** 30 })).rejects.toThrow('limit of 1 entries');
    await expect(unpack(archive, out, { entries: 9, bytes: 2 ** 20 })).rejects.toThrow('limit of 1 MiB');
    writeFileSync(archive, bytes.subarray(0, bytes.length / 2));
    await expect(unpack(archive, out)).rejects.toThrow('cannot be unpacked');
  });
});

test.each([
  [{ path: 'twin', type: 'Link', link: '../content' }, 'lies outside its folder'],
  [{ path: 'twin', type: 'Link', link: '/content' }, 'lies outside its folder'],
  [{ path: 'twin', type: 'Link', link: 'absent' }, 'which is no file in it'],
  [{ path: 'pipe', type: 'FIFO' }, 'is a FIFO'],
])('a tar entry like %o is refused', async (entry, cause) => {
  const { archive, out } = stage(tarGz([entry]));
  await expect(unpack(archive, out)).rejects.toThrow(cause);
});

test('an entry that says it is a bomb is refused before a byte of it is written', async () => {
  const header = new Header({ path: 'bomb', type: 'File', size: 2 ** 30 });
  header.encode();
  const zipped = await zip({ bomb: 'x'.repeat(1000) });
  zipped.writeUInt32LE(2 ** 30, zipped.indexOf('PK\x01\x02') + 24);
  for (const bytes of [gzipSync(header.block), zipped]) {
    const { archive, out } = stage(bytes);
    await expect(unpack(archive, out)).rejects.toThrow('limit of 200 times its own size');
    expect(readdirSync(out)).toEqual([]);
  }
});

test('hard links count with their size, and a second layer of gzip is not opened', async () => {
  const twins = [...'abcdefghij'].map((path) => ({ path, type: 'Link', link: 'file' }));
  const bytes = tarGz([{ path: 'file', text: 'x'.repeat(2 ** 17) }, ...twins]);
  const [once, twice] = [stage(bytes), stage(gzipSync(bytes))];
  await expect(unpack(once.archive, once.out, { entries: 99, bytes: 2 ** 20 })).rejects.toThrow(
    'limit of 1 MiB',
  );
  await expect(unpack(twice.archive, twice.out)).rejects.toThrow('compressed more than once');
});

test('the files that are read from archives inside an archive share one limit', async () => {
  const { archive } = stage(await zip({ settings: 'ab' }));
  const read = (spare) => readZipEntries(archive, /settings/, [Buffer.alloc(2 ** 24 - spare)]);
  expect((await read(2)).get('settings').toString()).toBe('ab');
  await expect(read(1)).rejects.toThrow('past the limit of 16 MiB');
});

test('a zip with a damaged file is refused', async () => {
  const bytes = await rawZip([{ path: 'server.js', text: 'healthy' }]);
  bytes.write('damaged', bytes.indexOf('healthy'));
  const { archive, out } = stage(bytes);
  await expect(unpack(archive, out)).rejects.toThrow('its entry server.js is damaged');
});

test('an archive is unpacked once, leaves nothing when it fails, and goes when it has long been unused', async () => {
  const { archive, out } = stage(await zip({ file: 'text' }));
  mkdirSync(join(out, 'partial-left-by-a-crash', 'files'), { recursive: true });
  const unpacked = new Unpacked(out);
  await Promise.all([
    unpacked.ensure('a', archive),
    unpacked.ensure('a', archive),
    unpacked.ensure('b', archive),
  ]);
  await unpacked.ensure('a', 'an archive that is not read again');
  await expect(unpacked.ensure('c', stage('PK junk').archive)).rejects.toThrow('cannot be unpacked');
  await unpacked.sweep(() => false, Date.now());
  expect(readdirSync(out).sort()).toEqual(['a', 'b', 'package.json']);

  await unpacked.sweep((hash) => hash === 'b', Date.now() + 2 * 60 * 60 * 1000);
  expect(['a', 'b'].map((hash) => existsSync(join(unpacked.files(hash), 'file')))).toEqual([false, true]);
});
