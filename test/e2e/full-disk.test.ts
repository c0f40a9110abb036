import { expect, test } from 'vitest';
import { startTrappedDomain, unfinishedIn } from '../support/traps.ts';

const JOURNAL = /^write .*journal\.jsonl$/;

test('S1: a change that meets a full disk is undone and says where, and succeeds once there is room', async () => {
  const domain = await startTrappedDomain({ master: [], slave: ['a1'] });
  await domain.deploy('v1');
  const before = domain.xml('master', 'domain.xml');
  const steps = [
    { host: 'master', place: 'data/content', match: /^write .*data\/content\// },
    { host: 'master', place: 'data/journal.jsonl', match: JOURNAL },
    { host: 'slave', place: 'data/content', match: /^write .*data\/content\// },
    // The record of the rollout, and then everything from the servers' progress to the verdict.
    { host: 'master', place: 'data/journal.jsonl', match: JOURNAL, nth: 2 },
    { host: 'master', place: 'data/journal.jsonl', match: JOURNAL, nth: 3 },
    { host: 'master', place: 'configuration/domain.xml', match: /^write .*\.domain\.xml\./ },
  ];
  for (const { host, place, match, nth } of steps) {
    const trap = domain.trap(host, match, 'ENOSPC', nth);
    const { 'failure-description': failure } = await domain.replace('v2');
    trap.clear();
    expect(JSON.stringify(failure)).toMatch(new RegExp(`${domain.file(host, place)}.*ENOSPC`));
    expect([await domain.served(), domain.xml('master', 'domain.xml')]).toEqual([{ v1: 'a1' }, before]);
    expect(unfinishedIn(domain.file('master', 'configuration'))).toEqual([]);
  }

  domain.trap('master', /^write .*_history\//, 'ENOSPC');
  expect(await domain.replace('v2')).toMatchObject({ outcome: 'success' });
  expect(await domain.served()).toEqual({ v2: 'a1' });
  await domain.controllers.master.says('domain_xml_history is incomplete: the disk is full');
});
