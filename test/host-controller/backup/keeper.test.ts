import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readFileSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Keeper } from '../../../host-controller/backup/keeper.ts';
import { SYSTEM_CLOCK } from '../../../shared/clock.ts';
import { scratchFolder } from '../../support/folders.ts';
import { domainXml, readDomain } from '../../shared/xml/files.ts';

const hashOf = (revision) => createHash('sha1').update(String(revision)).digest('hex');

const textAt = (revision) =>
  domainXml(
    '<!-- ours --><deployments><deployment name="app.zip" runtime-name="app.zip">' +
      `<content sha1="${hashOf(revision)}"/></deployment></deployments>`,
  );

/** A keeper whose pauses are short, and whose master has one deployment that changes with each revision. */
function rig() {
  const path = join(scratchFolder(), 'copy.xml');
  const [stored, warnings] = [new Set(), []];
  const master = {
    textsGiven: 0,
    fault: undefined,
    async texts() {
      master.textsGiven++;
      return [Buffer.from(textAt(1))];
    },
    async fetch(hash) {
      if (master.fault) return master.fault();
      return Boolean(stored.add(hash));
    },
  };
  const keeper = new Keeper({
    path,
    source: master,
    content: { has: async (hash) => stored.has(hash) },
    clock: { ...SYSTEM_CLOCK, after: (delay, run) => SYSTEM_CLOCK.after(Math.min(delay, 5), run) },
    log: { info: () => undefined, warn: (warning) => warnings.push(warning) },
  });
  onTestFinished(() => keeper.close());
  const text = () => existsSync(path) && statSync(path).isFile() && readFileSync(path, 'utf8');
  return {
    ...{ path, keeper, master, stored, warnings, text },
    commit: (revision, epoch = 1) =>
      keeper.offer({ epoch, revision, tree: readDomain(textAt(revision)).tree }),
    reaches: (revision) => expect.poll(text, { interval: 5 }).toBe(textAt(revision)),
  };
}

test('commits that come together share one write, and the text is asked for once in each epoch', async () => {
  const { commit, reaches, stored, master } = rig();
  for (const revision of [1, 2, 3]) commit(revision);
  await reaches(3);
  expect([...stored]).toEqual([hashOf(3)]);
  commit(4);
  await reaches(4);
  expect(master.textsGiven).toBe(1);
  commit(5, 2);
  await reaches(5);
  expect(master.textsGiven).toBe(2);
});

test('the old copy stays while new content cannot be stored, which is said once and tried again', async () => {
  const { commit, reaches, master, warnings, text } = rig();
  commit(1);
  await reaches(1);
  let attempts = 0;
  master.fault = () => Promise.reject(new Error(`ENOSPC: no space left, open '.${attempts++}.staged'`));
  commit(2);
  await expect.poll(() => attempts).toBeGreaterThan(3);
  expect(text()).toBe(textAt(1));
  expect(warnings).toEqual([expect.stringMatching(/cannot be brought to revision 2.*no space left/)]);
  master.fault = undefined;
  await reaches(2);
});

test('a file that cannot be written is tried again', async () => {
  const { commit, reaches, path, warnings } = rig();
  mkdirSync(path);
  commit(1);
  await expect.poll(() => warnings.join()).toContain('cannot be brought to revision 1');
  rmdirSync(path);
  await reaches(1);
});

test('a copy that anybody could read becomes private', async () => {
  const { commit, reaches, path } = rig();
  writeFileSync(path, textAt(0));
  chmodSync(path, 0o644);
  commit(1);
  await reaches(1);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

test.each([
  ['is written if its content is there', [hashOf(2)], 2],
  ['is left out if its content is not', [], 1],
])('a revision that comes just before the end %s', async (_, hashes, kept) => {
  const { commit, reaches, keeper, stored, text } = rig();
  commit(1);
  await reaches(1);
  for (const hash of hashes) stored.add(hash);
  commit(2);
  await keeper.close();
  expect(text()).toBe(textAt(kept));
});
