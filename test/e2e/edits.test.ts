import { appendFileSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startTrappedDomain, unfinishedIn } from '../support/traps.ts';

const EDIT = '<!-- by hand -->';
const FILES = [
  { host: 'master', name: 'domain.xml', owner: '' },
  { host: 'master', name: 'host.xml', owner: '/host=master' },
  { host: 'slave', name: 'host.xml', owner: '/host=slave' },
];
const LAYOUT = { master: ['a1'], slave: ['a2'] };
const ROLLING_OUT = /^rename .*data\/servers\//;
const STAGING = /^sync .*configuration\/\.\w+\.xml\./;
const RESTART = { 'operation-headers': { 'allow-resource-service-restart': true } };

test('S3: an edit made during a rollout, or while its file is staged, fails the change and stays', async () => {
  const domain = await startTrappedDomain(LAYOUT);
  await domain.deploy('v1');
  for (const { host, name, owner } of FILES) {
    const path = domain.file(host, 'configuration', name);
    const original = readFileSync(path, 'utf8');
    for (const [moment, headers] of [
      [ROLLING_OUT, RESTART],
      [STAGING, {}],
    ]) {
      const trap = domain.trap(host, moment, 'hold');
      const response = domain.execute(`${owner}/system-property=p:add`, { value: 'new', ...headers });
      await trap.sprung();
      appendFileSync(path, EDIT);
      trap.clear();

      expect(JSON.stringify(await response)).toContain(`${path} was edited`);
      expect(domain.xml(host, name)).toBe(original + EDIT);
      expect(await domain.served('/env/P')).toEqual({ unset: 'a1 a2' });
      expect(unfinishedIn(domain.file(host, 'configuration'))).toEqual([]);
      truncateSync(path, Buffer.byteLength(original));
    }
  }
});

test('an edit made between staging and the rename is kept as a snapshot, which the log names', async () => {
  const domain = await startTrappedDomain({ master: [], slave: [] });
  for (const { host, name, owner } of FILES) {
    const original = domain.xml(host, name);
    // The first sync is the intent's, and the second the verdict's.
    const trap = domain.trap('master', /^sync .*journal\.jsonl$/, 'hold', 2);
    const response = domain.execute(`${owner}/system-property=p:add`, { value: 'new' });
    await trap.sprung();
    appendFileSync(domain.file(host, 'configuration', name), EDIT);
    trap.clear();

    expect(await response).toMatchObject({ outcome: 'success' });
    expect(domain.xml(host, name)).toContain('value="new"');
    const { directory, names } = await domain.must(`${owner || '/'}:list-snapshots`);
    expect(readFileSync(`${directory}/${names[0]}`, 'utf8')).toBe(original + EDIT);
    await domain.controllers[host].says(`the edited file is kept as ${directory}/${names[0]}`);
  }
});

test('an edit made while the master is down between a verdict and its rename stops the next start', async () => {
  const domain = await startTrappedDomain({ master: [] });
  const path = domain.file('master', 'configuration/domain.xml');
  const trap = domain.trap('master', /^rename .*configuration\/domain\.xml$/, 'hold');
  domain.execute('/system-property=p:add', { value: 'new' }).catch(() => undefined);
  await trap.sprung();
  await domain.controllers.master.kill();
  trap.clear();
  appendFileSync(path, EDIT);

  await domain.start('master', [], { wait: 'Merge the two' });
  expect(await domain.controllers.master.exited()).not.toBe(0);
  const staged = /which is in (\S+),/.exec(domain.controllers.master.output())[1];
  expect(readFileSync(staged, 'utf8')).toContain('value="new"');
  expect(readFileSync(path, 'utf8')).toContain(EDIT);

  rmSync(staged);
  writeFileSync(
    domain.file('master', 'configuration/domain_xml_history/.domain.xml.0123abcd.staged'),
    'half',
  );
  await domain.start('master');
  expect(await domain.must('/:read-config-as-xml')).toContain(EDIT);
  expect(unfinishedIn(domain.file('master', 'configuration'))).toEqual([]);
});
