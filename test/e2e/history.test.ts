import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { restartBy } from '../support/reload.ts';

const properties = (domain) => domain.must('/:read-children-names', { 'child-type': 'system-property' });
const add = (domain, name) => domain.must(`/system-property=${name}:add`, { value: '1' });

test('every state of the domain can be gone back to, and going back loses nothing', async () => {
  const flags = ['-Djboss.config.current-history-length=2'];
  const domain = await startDomain({ master: [] }, { flags });
  const history = (...path) => domain.file('master', 'configuration/domain_xml_history', ...path);
  const original = domain.xml('master', 'domain.xml');
  await add(domain, 'a');
  const snapshot = await domain.must('/:take-snapshot', { name: 'good', comment: 'with a' });
  await add(domain, 'b');
  await add(domain, 'c');
  const newest = domain.xml('master', 'domain.xml');

  expect(snapshot).toBe(history('snapshot/goodwith a-domain.xml'));
  expect(readdirSync(history('current'))).toEqual(['domain.v2.xml', 'domain.v3.xml']);
  const copies = ['initial', 'boot', 'last'].map((label) =>
    readFileSync(history(`domain.${label}.xml`), 'utf8'),
  );
  expect(copies).toEqual([original, original, newest]);
  expect(await domain.must('/:read-config-as-xml')).toBe(newest);

  await restartBy(domain, '/host=master:reload', { 'domain-config': 'v3' });
  expect(await properties(domain)).toEqual(['a', 'b']);
  const { names } = await domain.must('/:list-snapshots');
  expect(readFileSync(history('snapshot', names[1]), 'utf8')).toBe(newest);
  expect([readdirSync(history('current')), readdirSync(history())[0]]).toEqual([
    [],
    expect.stringMatching(/^\d{8}-\d{9}$/),
  ]);

  await domain.controllers.master.stop();
  flags.push('-c', 'good');
  await domain.start('master');
  await add(domain, 'd');
  await restartBy(domain, '/host=master:reload');
  expect(await properties(domain)).toEqual(['a', 'd']);
  expect(domain.xml('master', 'domain.xml')).toContain('name="d"');
  expect(readFileSync(snapshot, 'utf8')).not.toContain('name="d"');
});

test("a host's snapshots are as private as its file, and no name leads out of their folder", async () => {
  const domain = await startDomain({ master: [] });
  chmodSync(domain.file('master', 'configuration/host.xml'), 0o600);
  const take = (parameters) => domain.execute('/host=master:take-snapshot', parameters);
  const remove = async (name) => (await domain.execute('/host=master:delete-snapshot', { name })).outcome;
  const names = async () => (await domain.must('/host=master:list-snapshots')).names;

  const { result: timed } = await take({ comment: '../x' });
  expect(basename(timed)).toMatch(/^\d{8}-\d{9}\.\.x-host\.xml$/);
  expect(statSync(timed).mode & 0o777).toBe(0o600);
  await take({ name: 'one' });
  await take({ name: 'only' });
  for (const name of ['../out', 'a/b', 'x'.repeat(300)])
    expect((await take({ name })).outcome).toBe('failed');
  for (const name of ['on', '../host.last.xml', '../../host.xml', ''])
    expect(await remove(name)).toBe('failed');
  await remove('onl');
  expect(await names()).toEqual([basename(timed), 'onehost.xml']);
  await domain.must('/host=master/system-property=a:add');
  await take({ name: 'one' });
  expect((await names()).slice(1)).toEqual([
    'onehost.xml',
    expect.stringMatching(/^replaced-.*onehost.xml$/),
  ]);
  await remove('all');
  expect(await names()).toEqual([]);
  const outside = await domain.execute('/host=master:reload', { 'host-config': '../data/journal.jsonl' });
  expect(outside['failure-description']).toContain('must name a file in');
});

test('a history that cannot be written fails no change', async () => {
  const domain = await startDomain({ master: [] });
  const history = domain.file('master', 'configuration/domain_xml_history');
  rmSync(history, { recursive: true });
  writeFileSync(history, 'in the way');
  await add(domain, 'a');
  await domain.controllers.master.says('is incomplete');
  await restartBy(domain, '/host=master:reload');
  expect(await properties(domain)).toEqual(['a']);
});

test('a read-only file stays as it is, and its changes last until they are given up', async () => {
  const folder = join(scratchFolder(), 'elsewhere');
  const xml = '<domain xmlns="urn:jboss:domain:20.0">\n</domain>\n';
  mkdirSync(folder);
  writeFileSync(join(folder, 'mine.xml'), xml);
  const flags = [`--read-only-domain-config=${folder}/mine.xml`, '--read-only-host-config=host.xml'];
  const domain = await startDomain({ master: [] }, { flags });
  const host = domain.xml('master', 'host.xml');
  await add(domain, 'a');
  await domain.must('/host=master/system-property=h:add');

  await restartBy(domain, '/host=master:reload');
  expect(await properties(domain)).toEqual(['a']);
  expect(domain.xml('master', 'domain_xml_history/mine.last.xml')).toContain('name="a"');
  await restartBy(domain, '/host=master:reload', { 'use-current-domain-config': false });
  expect(await properties(domain)).toEqual([]);
  expect(await domain.must('/host=master:read-config-as-xml')).toContain('name="h"');
  expect([readdirSync(folder), readFileSync(join(folder, 'mine.xml'), 'utf8')]).toEqual([['mine.xml'], xml]);
  expect(domain.xml('master', 'host.xml')).toBe(host);
});
