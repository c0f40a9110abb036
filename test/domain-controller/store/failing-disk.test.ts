import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { resourceAt } from '../../../shared/model/resource.ts';
import { systemError, watchSteps } from '../../support/disk-steps.cjs';
import { unfinishedIn } from '../../support/traps.ts';
import { intent, place, withProperty } from './place.ts';

const has = (store, name) => resourceAt(store.current().tree, [['system-property', name]]) !== undefined;
const succeeds = (promise) =>
  promise.then(
    () => true,
    () => false,
  );

/** Fails the steps that `disk.fails` picks. */
async function failingDisk(code = 'EIO') {
  const disk = { fails: () => false, mend: () => (disk.fails = () => false) };
  onTestFinished(
    await watchSteps((step) => {
      if (disk.fails(step)) throw systemError(code);
    }),
  );
  return disk;
}

/** Runs `scenario` with its first step failing, then its second, and so on. It gives the steps that failed. */
async function atEachStep(disk, scenario) {
  const failed = [];
  for (let nth = 1; failed.length === nth - 1; nth++) {
    let count = 0;
    await scenario(() => (disk.fails = (step) => ++count === nth && failed.push(step) > 0));
  }
  return failed.map((step) => step.replace(/ .*\//, ' '));
}

test.each(['a restart', 'the next change'])(
  'whichever step of a commit fails, %s finds what the caller was told',
  async (next) => {
    const disk = await failingDisk();
    const steps = await atEachStep(disk, async (arm) => {
      const { open, folder } = place();
      const store = await open();
      arm();
      const isSaved = await succeeds(store.commit('t1', withProperty(store, 'a')));
      disk.mend();
      expect(has(store, 'a')).toBe(isSaved);
      if (next === 'the next change') await store.commit('t2', withProperty(store, 'b'));

      const again = await open();
      expect([has(again, 'a'), again.hasCommitted('t1')]).toEqual([isSaved, isSaved]);
      expect(again.current().revision).toBe(store.current().revision);
      expect(unfinishedIn(folder)).toEqual([]);
    });
    expect(steps).toEqual(
      expect.arrayContaining(['write journal.jsonl', 'sync journal.jsonl', 'rename domain.xml']),
    );
  },
);

test('whichever step of a rotation fails, no verdict is lost or made up', async () => {
  const disk = await failingDisk();
  const steps = await atEachStep(disk, async (arm) => {
    const { open, folder, journalFile } = place();
    const store = await open();
    await store.commit('t1', store.current().tree);
    await store.record(intent('big', 'x'.repeat(8 * 2 ** 20)));
    arm();
    const isSaved = await succeeds(store.commit('t2', store.current().tree));
    disk.mend();
    await store.commit('t3', store.current().tree);

    const again = await open();
    expect(['t1', 't2', 't3'].map((id) => again.hasCommitted(id))).toEqual([true, isSaved, true]);
    expect([journalFile, `${journalFile}.1`].map((path) => statSync(path).size > 2 ** 20)).toEqual([
      false,
      true,
    ]);
    expect(unfinishedIn(folder)).toEqual([]);
  });
  expect(steps).toEqual(expect.arrayContaining(['link journal.jsonl.1', 'rename journal.jsonl']));
});

test('a verdict that cannot be synced, in a journal that cannot be truncated, is blanked out', async () => {
  const disk = await failingDisk();
  const { open } = place();
  const store = await open();
  let syncs = 0;
  disk.fails = (step) => step.startsWith('truncate') || (/^sync .*jsonl$/.test(step) && ++syncs === 1);
  await expect(store.commit('a long name', withProperty(store, 'a'))).rejects.toThrow('cannot be written');
  await store.record({ type: 'aborted', transaction: 't' });
  const again = await open();
  expect([again.hasCommitted('a long name'), has(again, 'a')]).toEqual([false, false]);
});

/** The verdict reaches the file, and from then on the disk does nothing. */
async function verdictInDoubt() {
  const disk = await failingDisk();
  const files = place();
  const store = await files.open();
  let isDead = false;
  disk.fails = (step) => (isDead ||= /^sync .*jsonl$/.test(step));
  const caller = { told: 'nothing' };
  void succeeds(store.commit('t1', withProperty(store, 'a'))).then((isSaved) => (caller.told = isSaved));
  await expect.poll(() => files.logged.join()).toContain('A change waits until the disk works again');
  await expect(store.record(intent('t2'))).rejects.toThrow('cannot be written');
  return { ...files, disk, store, caller };
}

test('a verdict that cannot be taken back is said to have failed only once it has been', async () => {
  const { disk, open, caller } = await verdictInDoubt();
  expect(caller.told).toBe('nothing');
  disk.mend();
  await expect.poll(() => caller.told).toBe(false);
  expect((await open()).hasCommitted('t1')).toBe(false);
});

test('a restart that finds such a verdict finishes the change, whose caller was told nothing', async () => {
  const { disk, open, store, caller } = await verdictInDoubt();
  await store.close();
  disk.mend();
  const again = await open();
  expect([again.hasCommitted('t1'), has(again, 'a'), caller.told]).toEqual([true, true, 'nothing']);
});

/** Only the first write of a start needs room. */
function fill(disk) {
  let writes = 0;
  disk.fails = (step) => step.startsWith('write') && ++writes === 1;
}

test('each start on a full disk has an epoch of its own, and its records follow once there is room', async () => {
  const disk = await failingDisk('ENOSPC');
  const { open, journalFile } = place();
  const stores = [await open()];
  await stores[0].record(intent('t1'));
  for (let start = 0; start < 2; start++) {
    fill(disk);
    stores.push(await open());
  }
  expect(readFileSync(journalFile, 'utf8')).not.toContain('aborted');
  await stores[2].record(intent('t2'));
  expect(readFileSync(journalFile, 'utf8')).toMatch(/"aborted","transaction":"t1".*\n.*"epoch":7.*\n.*"t2"/);
  stores.push(await open());
  expect(stores.map(({ epoch }) => epoch)).toEqual([5, 6, 7, 8]);
});

test('a start on a full disk is refused where the file was edited, since its revision cannot be recorded', async () => {
  const disk = await failingDisk('ENOSPC');
  const { open, domainFile, journalFile } = place();
  await open();
  appendFileSync(domainFile, '<!-- by hand -->');
  fill(disk);
  await expect(open()).rejects.toThrow(`${journalFile} cannot be written: the disk is full`);
});
