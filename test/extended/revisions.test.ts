import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';
import { awaited, heldAt, PATIENT, warningsOf } from '../support/operations.ts';
import { startTrappedDomain } from '../support/traps.ts';
import { deployWar, needWildFly, SLOW, startWildFlyDomain } from '../support/wildfly.ts';

const listed = async (domain) =>
  (await domain.must('/:revisions')).map(({ revision, user, cause }) => `${revision} ${user ?? cause}`);

test('a revert that another change overtakes is undone, and that change stays', SLOW, async () => {
  const domain = await startDomain({ master: ['a1', 'b1'], slave: [] }, PATIENT);
  const gate = join(domain.folder, 'gate');
  writeFileSync(gate, '');
  await domain.deploy('v1', heldAt('a1', gate));
  await domain.must('/server-group=b/deployment=app.zip:remove');
  await domain.replace('v2');
  rmSync(gate);

  const reverting = domain.execute('/:revert', { revision: 3 });
  await awaited(domain, 'a1');
  await domain.must('/server-group=b/system-property=theirs:add', { value: '1' });
  writeFileSync(gate, '');
  expect(JSON.stringify(await reverting)).toContain('Revision 5 by $local has come in between');
  expect(await domain.served()).toEqual({ v2: 'a1', nothing: 'b1' });
  expect(domain.xml('master', 'domain.xml')).toContain('theirs');

  for (const command of ['revisions', 'diff 1', 'revert 1'])
    expect((await domain.cliOn('slave', command)).all).toMatch(
      /master.*Send the operation there|Send the operation to the master/,
    );
});

test('an apply that rests at its canary keeps its author and its text through SIGKILL', SLOW, async () => {
  const domain = await startDomain({ master: ['a1', 'a2'] });
  await domain.deploy('v1');
  const file = `${domain.xml('master', 'domain.xml')}<!-- from git -->`;
  writeFileSync(join(domain.folder, 'git.xml'), file);
  await domain.replace('v2');

  const dry = await domain.cli('apply git.xml --dry-run');
  expect(dry.all).toMatch(/~ \/deployment=app.zip.*a1/s);
  expect([dry.stdout.includes('now matches'), await domain.served()]).toEqual([false, { v2: 'a1 a2' }]);

  await domain.cli('apply git.xml --detach --headers={rollout a(canary=1)}');
  const status = async () => (await domain.cli('rollout list')).stdout;
  await expect.poll(status).toContain('awaiting-promotion');
  await domain.controllers.master.kill();
  await domain.start('master');
  await expect.poll(status).toContain('awaiting-promotion');
  await domain.cli('rollout promote a');
  await expect.poll(() => domain.xml('master', 'domain.xml')).toBe(file);
  expect(await domain.served()).toEqual({ v1: 'a1 a2' });
  expect(await domain.must('/:revisions', { limit: 1 })).toMatchObject([
    { revision: 4, user: '$local', operations: [':apply(file-name=git.xml)'] },
  ]);
});

test('the list outlasts SIGKILL, and the content in reach outlasts the clean-up', SLOW, async () => {
  const flags = [
    '-Djboss.domain.content.revisions-kept=1',
    '-Dorg.wildfly.unsupported.content.repository.obsolescence=0',
  ];
  const domain = await startTrappedDomain({ master: ['a1'] }, { flags });
  await domain.deploy('v1');
  await domain.replace('v2');
  const trap = domain.trap('master', /^write .*data\/revisions\//, 'hold');
  const answer = domain.replace('v3').catch(() => undefined);
  await trap.sprung();
  await domain.controllers.master.kill();
  trap.clear();
  await answer;
  // As after changes made offline, the clean-up has no list of its own.
  rmSync(domain.file('master', 'data/content-revisions.json'));
  await domain.start('master');
  expect(await listed(domain)).toEqual(['4 $local', '3 $local', '2 $local', '1 first']);
  expect(existsSync(domain.file('master', 'data/revisions/4.json'))).toBe(true);

  await expect.poll(domain.served).toEqual({ v3: 'a1' });
  for (let pass = 0; pass < 2; pass++) await domain.must('/host=master:clean-obsolete-content');
  expect((await domain.cli('revert 2')).all).toMatch(/app.zip needs the content \w{40}, which is not/);
  await domain.must('/:revert', { revision: 3 });
  expect(await domain.served()).toEqual({ v2: 'a1' });
});

test(
  'a WildFly server takes content and properties at once, and subsystems at its restart',
  SLOW,
  async (context) => {
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: ['a1'] });
    const server = '/host=master/server=a1';
    const threads = () =>
      domain.must(`${server}/subsystem=io/worker=default:read-attribute`, { name: 'io-threads' });
    await deployWar(domain, 'v1');
    const first = domain.xml('master', 'domain.xml');
    await deployWar(domain, 'v2');
    const pid = await domain.read('a1', 'pid');

    const withWorker = (settings) => first.replace('<worker name="default"', `$& ${settings}`);
    const misspelt = await domain.execute('/:apply', { xml: withWorker('io-treads="3"') });
    expect(JSON.stringify(misspelt['failure-description'])).toMatch(/domain.xml:\d+: .*io-treads/);
    const unbound = await domain.execute('/:apply', {
      xml: first.replace('socket-binding="http"', 'socket-binding="htp"'),
    });
    expect(JSON.stringify(unbound['failure-description'])).toMatch(/domain.xml:\d+: .*htp/);

    const property = '<system-properties><property name="p" value="1"/></system-properties><profiles>';
    await domain.must('/:apply', { xml: first.replace('<profiles>', property) });
    expect(await domain.must(`${server}/system-property=p:read-attribute`, { name: 'value' })).toBe('1');
    expect([await domain.served('/app/'), await domain.read('a1', 'server-state')]).toEqual([
      { v1: 'a1' },
      'running',
    ]);

    await deployWar(domain, 'v3');
    const applied = await domain.execute('/:apply', { xml: withWorker('io-threads="3"') });
    const restart = warningsOf(applied).split('\n').at(-1).trim();
    expect(restart).toBe('/server-group=a:restart-servers{rollout a(rolling-to-servers=true)}');
    expect(await domain.served('/app/')).toEqual({ v1: 'a1' });
    expect([await domain.read('a1', 'server-state'), await domain.read('a1', 'pid')]).toEqual([
      'restart-required',
      pid,
    ]);
    expect((await domain.cli(restart)).exitCode).toBe(0);
    expect([await threads(), await domain.read('a1', 'server-state')]).toEqual(['3', 'running']);

    // What operations have made of a subsystem is the same as what is read back from the file.
    await domain.must('/profile=default/subsystem=logging/logger=shop:add', { level: 'DEBUG' });
    const same = await domain.execute('/:apply', {
      xml: `${domain.xml('master', 'domain.xml')}<!-- new -->`,
    });
    expect([same.result.changed, warningsOf(same), await domain.read('a1', 'server-state')]).toEqual([
      true,
      '',
      'running',
    ]);
  },
);
