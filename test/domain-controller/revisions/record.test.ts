import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { contentInReach } from '../../../domain-controller/revisions/record.ts';
import { systemError, watchSteps } from '../../support/disk-steps.cjs';
import { request } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { unfinishedIn } from '../../support/traps.ts';
import { FIRST, masterFiles } from './master.ts';

const add = (master, name) => master.run(`/system-property=${name}:add`, { value: '1' });

/** Gives, for each step on disk of `work`, the way to put the folder back as a SIGKILL there would leave it. */
async function crashesDuring(folder, work) {
  const copies = scratchFolder();
  const crashes = [];
  const names = () => readdirSync(folder, { recursive: true }).sort().join();
  const stop = await watchSteps((step) => {
    const copy = join(copies, String(crashes.length));
    for (let isWhole = false; !isWhole;) {
      // A rename that was let through earlier may take a file away in mid-copy.
      try {
        rmSync(copy, { recursive: true, force: true });
        const before = names();
        cpSync(folder, copy, { recursive: true });
        isWhole = names() === before;
      } catch (error) {
        if (error.code !== 'ENOENT') throw error;
      }
    }
    const restore = () => (rmSync(folder, { recursive: true }), cpSync(copy, folder, { recursive: true }));
    crashes.push({ step, restore });
  });
  await work().finally(stop);
  return crashes;
}

test('after a crash at any step of a commit, the list has exactly the revisions that committed', async () => {
  const files = masterFiles();
  const first = await files.start();
  const seen = new Set();
  for (const { step, restore } of await crashesDuring(files.folder, () => add(first, 'a'))) {
    restore();
    const master = await files.start();
    const hasCommitted = master.store.hasCommitted('t1');
    seen.add(hasCommitted);
    expect(await master.listed(), step).toEqual(hasCommitted ? ['2 ann', '1 first'] : ['1 first']);
    expect(String(await master.store.revisions.textOf(hasCommitted ? 2 : 1))).toBe(files.saved());
    expect(unfinishedIn(join(files.folder, 'revisions'))).toEqual([]);
  }
  expect(seen.size).toBe(2);
});

test('an edit by hand is one revision, whichever step of the start that finds it crashes', async () => {
  const files = masterFiles();
  await add(await files.start(), 'a');
  appendFileSync(files.domainFile, '<!-- by hand -->');
  for (const { step, restore } of await crashesDuring(files.folder, files.start)) {
    restore();
    expect(await (await files.start()).listed(), step).toEqual(['3 edit', '2 ann', '1 first']);
  }
});

test('records that cannot be written fail no change, and are still listed after a restart', async () => {
  const files = masterFiles();
  const master = await files.start();
  const stop = await watchSteps((step) => {
    if (step.includes(join(files.folder, 'revisions'))) throw systemError('ENOSPC');
  });
  onTestFinished(stop);
  await add(master, 'a');
  await add(master, 'b');
  await master.run('/:revert', { revision: 2 });
  await add(master, 'c');
  expect(files.logged.at(-1)).toMatch(/^Revision 2 cannot be kept in .*: the disk is full/);
  stop();

  const again = await files.start();
  expect(await again.listed()).toEqual(['5 ann', '4 ann', '3 ann', '2 ann', '1 first']);
  await expect(again.run('/:revert', { revision: 3 })).rejects.toThrow('The text of revision 3 is lost');
});

test('a base folder with no records starts its list at the revision that it has', async () => {
  const files = masterFiles();
  await add(await files.start(), 'a');
  rmSync(join(files.folder, 'revisions'), { recursive: true });
  writeFileSync(
    files.journalFile,
    readFileSync(files.journalFile, 'utf8').replace(/,"records":\[.*\}\]/g, ''),
  );
  expect(await (await files.start()).listed()).toEqual(['2 first']);
});

test('a start from another file is not taken for an edit by hand', async () => {
  const files = masterFiles();
  await add(await files.start(), 'a');
  const source = join(files.folder, 'other.xml');
  writeFileSync(source, FIRST);
  const { result } = await (await files.start(source)).run('/:revisions', { limit: 1 });
  expect(result).toMatchObject([{ revision: 3, cause: 'copy', source }]);
});

test('with the journal moved away, no number is given out twice', async () => {
  const files = masterFiles();
  await add(await files.start(), 'a');
  rmSync(files.journalFile);
  const master = await files.start();
  await master.run('/:revert', { revision: 1 });
  expect([await master.listed(), files.saved()]).toEqual([['4 ann', '3 first', '2 ann', '1 first'], FIRST]);
});

test('the records are private and bounded, and a revert beyond them is refused', async () => {
  const files = masterFiles({ revisionsKept: 2 });
  const master = await files.start();
  for (const name of 'abc') await add(master, name);
  const folder = join(files.folder, 'revisions');
  expect(readdirSync(folder)).toEqual(['3.json', '4.json']);
  expect([folder, join(folder, '4.json')].map((path) => statSync(path).mode & 0o077)).toEqual([0, 0]);
  await expect(master.run('/:revert', { revision: 2 })).rejects.toThrow(
    '2 is not kept. The master has 3 to 4.',
  );
  await expect(master.run('/:revert', { revision: 5 })).rejects.toThrow('5 does not exist');
});

test.each([
  ['is cut short', (json) => json.slice(0, 50), '1.json is damaged'],
  ['has another text', (json) => json.replace(/"text":"(.{30})..../, '"text":"$1AAAA'), '1.json is damaged'],
  ['is of a newer format', (json) => json.replace('"format":1', '"format":2'), '1.json has format 2'],
])('a record that %s is named, and stops nothing else', async (_, spoil, fault) => {
  const files = masterFiles();
  await add(await files.start(), 'a');
  const path = join(files.folder, 'revisions/1.json');
  writeFileSync(path, spoil(readFileSync(path, 'utf8')));
  const master = await files.start();
  await expect(master.run('/:revert', { revision: 1 })).rejects.toThrow(fault);
  await add(master, 'b');
  expect((await master.listed()).slice(0, 2)).toEqual(['3 ann', '2 ann']);
});

test('the list names the writes of a request, and none of their values', async () => {
  const master = await masterFiles().start();
  await master.run('/:composite', {
    steps: [
      request('/system-property=db:add', { value: 'hunter2' }),
      request('/:read-resource'),
      request('/system-property=db:write-attribute', { name: 'value', value: 'hunter3' }),
    ],
  });
  expect((await master.run('/:revisions', { limit: 1 })).result).toEqual([
    {
      revision: 2,
      time: '1970-01-01T00:00:00.000Z',
      cause: 'operation',
      user: 'ann',
      origin: '10.0.0.7',
      operations: ['/system-property=db:add', '/system-property=db:write-attribute(name=value)'],
    },
  ]);
});

test('only revisions that change content count towards the reach', () => {
  const newestFirst = [['d'], ['d'], ['c', 'b'], ['b', 'c'], ['a']].map((content) => ({ content }));
  expect([...contentInReach(newestFirst, 1)].sort()).toEqual(['b', 'c', 'd']);
});
