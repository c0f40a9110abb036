import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PLANS, withPlansHash } from '../../../domain-controller/store/stored-plans.ts';
import { resource, resourceAt, withResource } from '../../../shared/model/resource.ts';
import { unfinishedIn } from '../../support/traps.ts';
import { DOMAIN, intent, place, withProperty } from './place.ts';

test('the revision grows with each commit and edit, and the epoch with each start', async () => {
  const { open, domainFile } = place();
  const first = await open();
  await first.commit('t1', withProperty(first, 'a'));
  const second = await open();
  expect(second.current().revision).toBe(2);
  expect(second.epoch).toBeGreaterThan(first.epoch);
  expect(second.hasCommitted('t1')).toBe(true);

  appendFileSync(domainFile, '<!-- by hand -->');
  expect((await open()).current().revision).toBe(3);
});

test('a transaction with no verdict is aborted at the next start', async () => {
  const { open, journalFile, logged } = place();
  await (await open()).record(intent('t1'));
  expect((await open()).hasCommitted('t1')).toBe(false);
  expect(readFileSync(journalFile, 'utf8')).toContain('"type":"aborted","transaction":"t1"');
  expect(logged).toEqual([expect.stringContaining('Undoing change t1')]);
});

/** Leaves the files as a master does that dies between its verdict and its rename. */
async function dieBeforeRename({ open, domainFile, lastRecord }) {
  const store = await open();
  await store.commit('t1', withProperty(store, 'a'));
  writeFileSync(lastRecord().file.staged.path, readFileSync(domainFile));
  writeFileSync(domainFile, DOMAIN);
}

test('a commit whose rename never happened is finished at the next start', async () => {
  const files = place();
  await dieBeforeRename(files);
  const { revision, tree } = (await files.open()).current();
  expect([revision, resourceAt(tree, [['system-property', 'a']])?.attributes]).toEqual([2, { value: '1' }]);
  expect(files.logged).toEqual([expect.stringContaining('Finishing the change to revision 2')]);
});

test('a start sweeps what a crash left staged for its files, and nothing else', async () => {
  const files = place();
  await dieBeforeRename(files);
  for (const name of ['domain.xml', 'journal.jsonl', 'other.xml']) {
    writeFileSync(join(files.folder, `.${name}.0123abcd.staged`), 'half');
  }
  await files.open();
  expect(readFileSync(files.domainFile, 'utf8')).toContain('name="a"');
  expect(unfinishedIn(files.folder)).toEqual(['.other.xml.0123abcd.staged']);
});

test('such a commit goes to its own file when the master starts from another', async () => {
  const files = place();
  await dieBeforeRename(files);
  const other = join(files.folder, 'other.xml');
  writeFileSync(other, DOMAIN);
  await files.open(other);
  expect(readFileSync(other, 'utf8')).toBe(DOMAIN);
  expect(readFileSync(files.domainFile, 'utf8')).toContain('name="a"');
});

test('such a commit does not overwrite an edit made since', async () => {
  const files = place();
  await dieBeforeRename(files);
  appendFileSync(files.domainFile, '<!-- by hand -->');
  await expect(files.open()).rejects.toThrow('Merge the two');
  expect(readFileSync(files.domainFile, 'utf8')).toContain('by hand');
});

test('an edit by hand is noticed, and nothing is left behind', async () => {
  const { open, domainFile, folder } = place();
  const store = await open();
  appendFileSync(domainFile, '<!-- by hand -->');
  await expect(store.commit('t1', withProperty(store, 'a'))).rejects.toThrow('was edited');
  expect([store.current().revision, store.hasCommitted('t1')]).toEqual([1, false]);
  expect(readdirSync(folder).sort()).toEqual(['domain.xml', 'journal.jsonl', 'revisions']);
});

test('a torn last line is dropped, and damage elsewhere is named', async () => {
  const { open, journalFile } = place();
  await open();
  appendFileSync(journalFile, `{"type":"committed","transaction":"torn${'x'.repeat(500)}`);
  await (await open()).record(intent('t2'));
  expect((await open()).hasCommitted('torn')).toBe(false);

  writeFileSync(journalFile, readFileSync(journalFile, 'utf8').replace('"type":"boot"', '???'));
  await expect(open()).rejects.toThrow('journal.jsonl:2: the journal is damaged');
});

test('a journal of a newer format is refused', async () => {
  const { open, journalFile } = place();
  writeFileSync(journalFile, '{"format":2}\n');
  await expect(open()).rejects.toThrow('has format 2');
});

test('the journal stays private and capped, and remembers verdicts past its cap', async () => {
  const { open, journalFile } = place();
  const store = await open();
  await store.commit('t1', withProperty(store, 'a'));
  for (let index = 0; index < 10; index++) await store.record(intent(`big${index}`, 'x'.repeat(2 ** 20)));
  expect(statSync(journalFile).size).toBeLessThan(3 * 2 ** 20);
  expect(statSync(journalFile).mode & 0o777).toBe(0o600);
  const again = await open();
  expect([again.hasCommitted('t1'), again.current().revision]).toEqual([true, 2]);
});

test('stored plans come back after a restart, with only their hash in the file', async () => {
  const { open, domainFile } = place();
  const store = await open();
  const address = [...PLANS, ['rollout-plan', 'a "plan"']];
  const content = {
    'rollout-plan': { 'in-series': [{ 'server-group': { a: { 'max-failed-servers': '1' } } }] },
  };
  const { tree } = store.current();
  await store.commit('t1', withPlansHash(tree, withResource(tree, address, resource({ content }))));
  expect(readFileSync(domainFile, 'utf8')).toMatch(/<rollout-plans sha1="[0-9a-f]{40}"\/>/);
  expect(resourceAt((await open()).current().tree, address).attributes).toEqual({ content });
});
