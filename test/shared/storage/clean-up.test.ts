import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import fc from 'fast-check';
import pino from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { Cleaner } from '../../../shared/storage/clean-up/cleaner.ts';
import { cleanUpSettings } from '../../../shared/storage/clean-up/settings.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';

const sha1 = (text) => createHash('sha1').update(text).digest('hex');
const naming = (text) =>
  withResource(
    resource(),
    [['deployment', 'app']],
    resource({ content: [{ hash: Buffer.from(sha1(text), 'hex') }] }),
  );

function host({ base = scratchFolder(), folder = join(base, 'data/content'), ...options } = {}) {
  const write = (path, bytes) => {
    mkdirSync(dirname(join(base, path)), { recursive: true });
    writeFileSync(join(base, path), bytes);
    return join(base, path);
  };
  mkdirSync(join(base, 'data'), { recursive: true });
  const repository = new ContentRepository(folder);
  const clock = { time: 0, now: () => clock.time, after: () => () => undefined };
  const cleaner = new Cleaner({
    repository,
    user: { uuid: 'one', host: basename(base), data: join(base, 'data') },
    configuration: [join(base, 'configuration'), join(base, 'elsewhere/mine.conf')],
    needs: () => () => false,
    grace: 0,
    uploadTime: 0,
    revisionsKept: 0,
    clock,
    log: pino({ enabled: false }),
    ...options,
  });
  onTestFinished(() => cleaner.close());
  return {
    base,
    write,
    repository,
    cleaner,
    clock,
    add: (...texts) => Promise.all(texts.map((text) => repository.add([Buffer.from(text)]))),
    kept: (...texts) => texts.filter((text) => existsSync(repository.path(sha1(text)))),
    twice: () => cleaner.pass().then(() => cleaner.pass()),
  };
}

test('content is marked, and deleted once the grace period has passed without a use', async () => {
  const { add, cleaner, clock, repository, kept } = host({ grace: 100 });
  await add('idle', 'asked for', 'uploaded again');
  expect((await cleaner.pass()).marked).toHaveLength(3);
  clock.time = 99;
  expect((await cleaner.pass()).deleted).toEqual([]);

  await repository.has(sha1('asked for'));
  await add('uploaded again');
  clock.time = 100;
  expect((await cleaner.pass()).deleted).toEqual([dirname(repository.path(sha1('idle')))]);
  expect(kept('idle', 'asked for', 'uploaded again')).toEqual(['asked for', 'uploaded again']);
});

test('an upload has its own time, until a revision has named it', async () => {
  const { add, cleaner, clock, twice, kept } = host({ uploadTime: 1000 });
  await add('waiting', 'used');
  cleaner.record(1, naming('used'));
  cleaner.record(2, resource());
  await twice();
  expect(kept('waiting', 'used')).toEqual(['waiting']);
  clock.time = 1000;
  await twice();
  expect(kept('waiting')).toEqual([]);
});

test('content that is being sent stays', async () => {
  const { add, repository, twice, kept } = host();
  await add('sent');
  const transfer = repository.read(sha1('sent'))[Symbol.asyncIterator]();
  await transfer.next();
  await twice();
  expect(kept('sent')).toEqual(['sent']);
  await transfer.return();
  await twice();
  expect(kept('sent')).toEqual([]);
});

test('whatever a use has been promised during a pass is still there after it', async () => {
  const { add, cleaner, repository, kept } = host();
  const race = async (turns, isUpload) => {
    await add('raced');
    await cleaner.pass();
    const pass = cleaner.pass();
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    const promised = await (isUpload ? add('raced') : repository.has(sha1('raced')));
    await pass;
    expect(kept('raced')).toHaveLength(promised ? 1 : 0);
  };
  await fc.assert(fc.asyncProperty(fc.nat(200), fc.boolean(), race), { seed: 1, numRuns: 40 });
});

test('a use that comes during a removal waits for it', async () => {
  const { add, repository } = host();
  const [hash] = await add('going');
  const [, isThere] = await Promise.all([repository.remove(hash), repository.has(hash)]);
  expect(isThere).toBe(false);
});

test('recent revisions are kept across a restart, and only those that change content count', async () => {
  const first = host({ revisionsKept: 2 });
  await first.add('v1', 'v2', 'v3', 'v4');
  ['v1', 'v2', 'v3', 'v4', 'v4', 'v4'].forEach((text, index) =>
    first.cleaner.record(index + 1, naming(text)),
  );
  await first.cleaner.close();

  const { twice, kept } = host({ base: first.base, revisionsKept: 2 });
  await twice();
  expect(kept('v1', 'v2', 'v3', 'v4')).toEqual(['v2', 'v3', 'v4']);
});

test('what a file that can be booted from names is kept, in any encoding', async () => {
  const { add, write, twice, kept } = host();
  const xml = (text) => `<domain><content sha1="${sha1(text).toUpperCase()}"/></domain>`;
  const bootable = [
    'configuration/domain.cached-remote.xml',
    'configuration/domain.xml.bak',
    'configuration/old/domain.xml',
    'configuration/domain_xml_history/domain.initial.xml',
    'configuration/domain_xml_history/snapshot/before',
    'elsewhere/mine.conf',
  ];
  const version = 'configuration/domain_xml_history/current/domain.v1.xml';
  for (const path of [...bootable, version]) write(path, xml(path));
  write('configuration/little.xml', Buffer.from(`\uFEFF${xml('little')}`, 'utf16le'));
  write('configuration/big.xml', Buffer.from(xml('big'), 'utf16le').swap16());
  await add(...bootable, version, 'little', 'big');
  await twice();
  expect(kept(...bootable, version, 'little', 'big')).toEqual([...bootable, 'little', 'big']);
});

test('a file that cannot be read stops the clean-up', async () => {
  const { add, write, cleaner, kept } = host();
  const loop = join(dirname(write('configuration/domain.xml', '')), 'loop.xml');
  await add('unused');
  await cleaner.pass();
  symlinkSync(loop, loop);
  await expect(cleaner.pass()).rejects.toThrow(/No content is cleaned up .*loop\.xml/);
  expect(kept('unused')).toEqual(['unused']);
});

test("a crash's staged files go, and nothing outside the layout is touched", async () => {
  const { base, write, twice } = host();
  const [start, rest] = ['ab', 'c'.repeat(38)];
  const leftover = write('data/content/.0123456789abcdef.staged', '');
  const foreign = [
    'data/content/notes.txt',
    `data/content/${start}/short/content`,
    `data/content/${start}/${rest}/content/exploded.html`,
    `content/${start}/${rest}/content`,
    `linked/${rest}/content`,
  ].map((path) => write(path, ''));
  symlinkSync(join(base, 'linked'), join(base, 'data/content/cd'));
  await twice();
  expect([leftover, ...foreign].filter(existsSync)).toEqual(foreign);
});

test('a repository that two base folders share is left alone by both, until one has gone', async () => {
  const owner = host();
  const guest = host({ folder: owner.repository.folder });
  await owner.add('unused');
  await guest.cleaner.pass().catch(() => undefined);
  const refusal = await owner.cleaner.pass().catch(({ message }) => message);
  expect(refusal).toContain(`is also used by host ${basename(guest.base)}`);
  await expect(guest.cleaner.pass()).rejects.toThrow('is also used by');

  rmSync(/delete (\S+)/.exec(refusal)[1]);
  await owner.twice();
  expect(owner.kept('unused')).toEqual([]);
});

test('a base folder that was copied whole does not count as shared', async () => {
  const original = host();
  await original.add('unused');
  await original.cleaner.close();
  const base = scratchFolder();
  cpSync(original.base, base, { recursive: true });
  expect((await host({ base }).twice()).deleted).toHaveLength(1);
});

test('a setting that is no number is refused', () => {
  expect(() => cleanUpSettings(new Map([['jboss.domain.content.revisions-kept', '-1']]))).toThrow(
    "jboss.domain.content.revisions-kept must be a whole number of revisions, such as 10, not '-1'.",
  );
});
