import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test('a domain is taken back to a revision and to a file, on every host', { timeout: 240_000 }, async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  const saved = () => domain.xml('master', 'domain.xml');
  const pids = () => Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'pid')));
  await domain.deploy('v1');
  const good = saved();
  await domain.replace('v2');
  const [, v2] = /sha1="(\w+)"/.exec(saved());

  const reverted = await domain.cli('diff 2', 'revert 2 --rolling --comment=oops', 'revisions -n 2');
  expect(reverted.stdout).toMatch(/From revision 2 to revision 3:\n~ \/deployment=app.zip\n/);
  expect(reverted.stdout).toContain('The domain now matches revision 2. To undo that: revert 3');
  expect(reverted.stdout).toMatch(
    /\n4 .* \$local +:revert\(revision=2,comment=oops\)\n3 .*\(name=app.zip\)$/,
  );
  expect([await domain.served(), saved()]).toEqual([{ v1: 'a1 a2' }, good]);

  const before = await pids();
  writeFileSync(join(domain.folder, 'git.xml'), `${good}<!-- reviewed -->\n`);
  const applied = await domain.cli('batch', 'apply git.xml', 'run-batch', 'apply git.xml', 'diff 4 5');
  expect(applied.stdout).toMatch(
    /Nothing was changed: revision 5 already matches git.xml.\nThe model is the same/,
  );
  expect(saved()).toBe(`${good}<!-- reviewed -->\n`);

  rmSync(domain.file('master', 'data/content', v2.slice(0, 2), v2.slice(2)), { recursive: true });
  const refusal = async (...request) =>
    JSON.stringify((await domain.execute(...request))['failure-description']);
  expect(await refusal('/:revert', { revision: 3 })).toContain(`app.zip needs the content ${v2}`);
  expect(await refusal('/:apply', { xml: good.replace('group name="a"', 'group name="z"') })).toContain(
    '/server-group=a cannot be removed while it is used by /host=slave/server-config=a2',
  );
  expect(await pids()).toEqual(before);

  // The hosts have counted the revision that only added a comment.
  const next = await domain.execute('/system-property=p:add', { value: '1' });
  expect([next.outcome, next['response-headers']]).toEqual(['success', undefined]);
});
