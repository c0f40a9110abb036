import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { deployEach, deployLine, reaches, rolloutAt, rolloutsOf } from '../support/rollouts.ts';

const LONG = { timeout: 300_000 };
const TWO_HOSTS = { master: ['a1'], slave: ['a2'] };
const CANARY_ON_SLAVE = { master: [], slave: ['a1', 'a2'] };

async function must(run) {
  const { exitCode, all } = await run;
  expect(exitCode, all).toBe(0);
  return all;
}

/** A domain at v1, whose canary a1 runs v2 and waits. */
async function held(layout, options = {}) {
  const domain = await startDomain(layout, options);
  await deployEach(domain, 'a');
  await must(domain.cli(`${await deployLine(domain, 'a', 'v2', 'rollout a(canary=1)')} --detach`));
  const { id } = await reaches(domain, 'awaiting-promotion');
  const journal = domain.file('master', 'data/journal.jsonl');
  expect(readFileSync(journal, 'utf8')).toContain('"type":"held"');
  const serves = (versions) => expect.poll(() => domain.served()).toEqual(versions);
  const base = `-Djboss.domain.base.dir=${domain.file('master')}`;
  return Object.assign(domain, { id, journal, serves, base });
}

async function promote(domain) {
  const { id } = await reaches(domain, 'awaiting-promotion');
  await must(domain.cli('rollout promote', `rollout watch ${id}`));
}

test('a lone host holds on through a stop, a check and a rotation of its journal', LONG, async () => {
  const domain = await held({ master: ['a1', 'a2'] });
  await domain.controllers.master.stop();
  await must(execa(bin('domain.sh'), [domain.base, '--check'], { all: true, reject: false }));
  const filler = { type: 'progress', transaction: 'old', progress: { detail: 'x'.repeat(9 << 20) } };
  appendFileSync(domain.journal, `${JSON.stringify(filler)}\n`);
  await domain.start('master');
  await domain.serves({ v2: 'a1', v1: 'a2' });
  expect(readFileSync(domain.journal).length).toBeLessThan(1 << 20);

  await domain.controllers.master.kill();
  await domain.start('master');
  await promote(domain);
  await domain.serves({ v2: 'a1 a2' });
});

test('an edit of domain.xml while the master is down undoes the rollout', LONG, async () => {
  const domain = await held(TWO_HOSTS);
  await domain.controllers.master.kill();
  appendFileSync(domain.file('master', 'configuration/domain.xml'), '<!-- edited -->\n');
  await domain.start('master');
  await domain.serves({ v1: 'a1 a2' });
  expect(domain.controllers.master.output()).toContain(`Undoing change ${domain.id}`);
});

test('a held state that cannot be read is undone, and the master starts', LONG, async () => {
  const domain = await held(TWO_HOSTS);
  await domain.controllers.master.kill();
  writeFileSync(
    domain.journal,
    readFileSync(domain.journal, 'utf8').replaceAll('\\"servers\\":[', '\\"swerves\\":['),
  );
  await domain.start('master');
  await domain.serves({ v1: 'a1 a2' });
  expect(domain.controllers.master.output()).toContain(`Rollout ${domain.id} is undone`);
  await must(domain.cli(await deployLine(domain, 'a', 'v3', 'rollout a')));
});

test('an admin-only master undoes the rollout, and waits for no slave', LONG, async () => {
  const domain = await held(CANARY_ON_SLAVE);
  await domain.controllers.master.kill();
  await domain.start('master', ['--admin-only']);
  await must(domain.cli('/server-group=a/system-property=x:add(value=1){blocking-timeout=5}'));
  await domain.controllers.master.stop();
  await domain.start('master');
  await domain.serves({ v1: 'a1 a2' });
});

test('an embedded controller edits the groups of a held rollout, which is undone', LONG, async () => {
  const domain = await held(CANARY_ON_SLAVE);
  await domain.controllers.master.kill();
  const input = 'embed-host-controller\n/server-group=a/system-property=x:add(value=1){blocking-timeout=5}\n';
  await must(
    execa(bin('jboss-cli.sh'), [domain.base, '-Djboss.host.name=master'], {
      all: true,
      reject: false,
      input,
    }),
  );
  await domain.start('master');
  await domain.serves({ v1: 'a1 a2' });
});

test('the clean-up spares the content of a hold, on every host and after crashes', LONG, async () => {
  const flags = [
    '-Djboss.domain.content.revisions-kept=0',
    '-Djboss.domain.content.upload-time=0',
    '-Dorg.wildfly.unsupported.content.repository.obsolescence=100',
  ];
  const domain = await held(TWO_HOSTS, { flags });
  for (const host of ['slave', 'master']) {
    await domain.controllers[host].kill();
    await domain.start(host);
  }
  await expect.poll(() => domain.must('/:read-children-names', { 'child-type': 'host' })).toHaveLength(2);
  // Content that is lost only now outlives any that a pass had wrongly marked before.
  for (const host of ['master', 'slave']) {
    const stray = domain.file(host, 'data/content/ab', 'c'.repeat(38));
    mkdirSync(stray, { recursive: true });
    writeFileSync(join(stray, 'content'), 'stray');
    await expect.poll(() => existsSync(stray)).toBe(false);
  }
  await promote(domain);
  await domain.serves({ v2: 'a1 a2' });
});

test("a held change to a host's own file outlives both controllers", LONG, async () => {
  const domain = await startDomain(CANARY_ON_SLAVE);
  await deployEach(domain, 'a');
  await must(domain.cli('/host=slave/system-property=X:add(value=none)', ':restart-servers(blocking=true)'));
  for (const [value, steering] of [
    ['one', 'promote'],
    ['two', 'abort'],
  ]) {
    const headers = 'rollout a(canary=1);allow-resource-service-restart=true;detach=true';
    await must(
      domain.cli(`/host=slave/system-property=X:write-attribute(name=value,value=${value}){${headers}}`),
    );
    const { id } = await reaches(domain, 'awaiting-promotion');
    for (const host of ['slave', 'master']) {
      await domain.controllers[host].kill();
      await domain.start(host);
    }
    await reaches(domain, 'awaiting-promotion');
    expect(domain.xml('slave', 'host.xml')).not.toContain(`"${value}"`);
    await domain.must(`${rolloutAt(id)}:${steering}`);
    await expect
      .poll(() => rolloutsOf(domain))
      .toMatchObject([{ state: steering === 'abort' ? 'aborted' : 'saved' }]);
    await expect.poll(() => domain.served('/env/X')).toEqual({ one: 'a1 a2' });
    expect(domain.xml('slave', 'host.xml')).toContain('"one"');
  }
});

test('a default canary holds up a restart, which says so, and no stop', LONG, async () => {
  const domain = await startDomain(TWO_HOSTS);
  await deployEach(domain, 'a');
  await must(
    domain.cli(
      'rollout-plan add --name=careful --content={rollout a(canary=1)}',
      '/server-group=a:write-attribute(name=rollout-plan,value=careful)',
    ),
  );
  const said = await must(domain.cli('/server-group=a:restart-servers'));
  const { id } = await reaches(domain, 'awaiting-promotion');
  expect(said).toContain(id);
  await promote(domain);
  await domain.must('/server-group=a:stop-servers', { blocking: true });
  expect(await domain.served()).toEqual({ nothing: 'a1 a2' });
});
