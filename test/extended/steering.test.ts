import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bin } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';
import { operationsOn, PATIENT } from '../support/operations.ts';
import {
  deployEach,
  deployLine,
  hold,
  pauseAfter,
  reaches,
  rolloutAt,
  serverReaches,
  startCli,
} from '../support/rollouts.ts';

const LAYOUT = { master: ['a1', 'b1'], slave: ['a2', 'b2'] };
const LONG = { timeout: 300_000 };
const short = (id) => id.slice(0, 8);

test('the wait for a person counts against no deadline', LONG, async () => {
  const seconds = 15;
  const domain = await startDomain(LAYOUT, { runtime: { 'start-timeout': `${seconds}s` } });
  await deployEach(domain, 'a', 'b');
  const deploy = async (group, policy, options) => {
    const headers = `rollout ${group}(${policy}); blocking-timeout=${seconds}`;
    return startCli(domain, await deployLine(domain, group, 'v2', headers, options));
  };

  const ofA = await deploy('a', 'canary');
  const awaiting = await reaches(domain, 'awaiting-promotion', 'a');
  await ofA.says(`To go on, run: rollout promote ${short(awaiting.id)}`);
  const held = hold(domain, 'b1', 'v2');
  const ofB = await deploy('b', 'canary=1', held.options);
  const paused = await pauseAfter(domain, 'b1', held);
  await ofB.says(`To go on, run: rollout resume ${short(paused.id)}`);

  const rested = async () =>
    (await domain.must(`${rolloutAt(paused.id)}:read-attribute`, { name: 'elapsed-time' })) -
    paused['elapsed-time'];
  await expect.poll(rested, { interval: 1000, timeout: 120_000 }).toBeGreaterThan(2 * seconds * 1000);
  const now = { 'stability-timeout': 0 };
  expect(await domain.must(`${operationsOn('master')}:find-non-progressing-operation`, now)).toBeNull();
  for (const host of ['master', 'slave']) {
    const sweep = await domain.execute(`${operationsOn(host)}:cancel-non-progressing-operation`, now);
    expect(sweep.outcome).toBe('failed');
  }
  expect(await domain.served()).toEqual({ v2: 'a1 b1', v1: 'a2 b2' });

  const steered = await domain.cli(
    'rollout promote a',
    'rollout resume b',
    'rollout watch b --until-waiting',
    'rollout promote b',
  );
  expect(steered, steered.all).toMatchObject({ exitCode: 0 });
  for (const { child } of [ofA, ofB]) expect(await child).toMatchObject({ exitCode: 0 });
  expect(await domain.served()).toEqual({ v2: 'a1 a2 b1 b2' });
});

test(
  'a rollout goes on when its CLI detaches, is killed, is interrupted or runs out of time',
  LONG,
  async () => {
    const domain = await startDomain({ master: ['a1'], slave: ['a2'] }, PATIENT);
    await deployEach(domain, 'a');
    const ways = {
      async detached(line) {
        const { exitCode, stdout, stderr } = await domain.cli(`${line} --detach`);
        const { id } = await serverReaches(domain, 'a1', 'updating');
        expect([exitCode, stdout]).toEqual([0, id]);
        return stderr;
      },
      async killed(line) {
        const { child } = startCli(domain, line);
        const { id } = await serverReaches(domain, 'a1', 'updating');
        child.kill('SIGKILL');
        await child;
        return `rollout watch ${id}`;
      },
      async interrupted(line) {
        const { child } = startCli(domain, line);
        await serverReaches(domain, 'a1', 'updating');
        child.kill('SIGINT');
        return (await child).stderr;
      },
      async impatient(line) {
        const { exitCode, stderr } = await startCli(domain, line, '--command-timeout=5').child;
        expect([exitCode, stderr]).toEqual([1, expect.stringContaining('The rollout goes on.')]);
        return stderr;
      },
    };

    for (const [version, leave] of Object.entries(ways)) {
      const held = hold(domain, 'a1', version);
      const advice = await leave(
        await deployLine(domain, 'a', version, 'rollout a(batch-size=50%)', held.options),
      );
      expect(advice).toContain('rollout watch');
      const watcher = startCli(domain, /rollout watch \S+/.exec(advice)[0]);
      await watcher.says('master/a1 (a): updating');
      held.release();
      expect(await watcher.child).toMatchObject({
        exitCode: 0,
        stdout: expect.stringContaining('is saved. It has updated 2 of 2 servers'),
      });
      expect(await domain.served()).toEqual({ [version]: 'a1 a2' });
    }

    const broken = await deployLine(domain, 'a', 'broken', 'rollout a(canary=1)', { brokenOn: ['a1'] });
    const { stdout: id } = await domain.cli(`${broken} --detach`);
    expect(await domain.cli(`rollout watch ${id} --until-waiting`)).toMatchObject({
      exitCode: 1,
      stdout: expect.stringMatching(/has failed\..*broken on purpose/s),
    });
  },
);

test('watch tells by its exit code what a crash of the master has done to a rollout', LONG, async () => {
  const domain = await startDomain({ master: ['a1'] }, PATIENT);
  await deployEach(domain, 'a');
  const { stdout: saved } = await domain.cli(`${await deployLine(domain, 'a', 'v2', 'rollout a')} --detach`);
  expect(await domain.cli('rollout watch')).toMatchObject({ exitCode: 0 });
  const attached = startCli(
    domain,
    await deployLine(domain, 'a', 'v3', 'rollout a', hold(domain, 'a1', 'v3').options),
  );
  await serverReaches(domain, 'a1', 'updating');
  const watcher = startCli(domain, 'rollout watch');
  await watcher.says('updating');

  await domain.controllers.master.kill();
  expect(await attached.child).toMatchObject({ exitCode: 1 });
  await watcher.says('Waiting for it to come back');
  await domain.start('master');
  expect(await watcher.child).toMatchObject({ exitCode: 1, stdout: expect.stringContaining('undone') });
  expect(await domain.cli(`rollout watch ${saved}`)).toMatchObject({ exitCode: 0 });
  await expect.poll(domain.served).toEqual({ v2: 'a1' });
});

test('rollouts on two groups run at once, and a third change says for whom it waits', LONG, async () => {
  const domain = await startDomain(LAYOUT, PATIENT);
  await deployEach(domain, 'a', 'b');
  const held = hold(domain, 'b2', 'v2');
  const begun = await domain.cli(
    `${await deployLine(domain, 'a', 'v2', 'rollout a(canary=1)')} --detach`,
    `${await deployLine(domain, 'b', 'v2', 'rollout b(rolling-to-servers)', held.options)} --detach`,
  );
  const [ofA, ofB] = begun.stdout.split('\n').map(short);
  await reaches(domain, 'awaiting-promotion', 'a');
  await serverReaches(domain, 'b2', 'updating');
  const third = startCli(domain, '/server-group=a/system-property=x:add(value=1)');
  await third.says(`Waiting for rollout ${ofA} by $local, which holds a`);
  await third.says(`rollout promote ${ofA}`);

  const { stdout, stderr } = await domain.cli('rollout list', 'status', 'rollout pause');
  expect(stdout).toMatch(new RegExp(`^${ofA} +awaiting-promotion +1/2 +a `, 'm'));
  expect(stdout).toMatch(new RegExp(`^${ofB} +running +1/2 +b `, 'm'));
  expect(stdout).toContain(`Rollout ${ofA} waits for promotion.`);
  expect(stderr).toContain('Several rollouts are under way.');

  // Neither the canary nor the change in the queue behind it holds up another group.
  held.release();
  expect(await domain.cli('rollout watch b', '/server-group=b/system-property=y:add')).toMatchObject({
    exitCode: 0,
  });
  expect(await domain.served()).toEqual({ v2: 'a1 b1 b2', v1: 'a2' });
  expect(domain.xml('master', 'domain.xml')).not.toContain('name="x"');

  expect(await domain.cli('rollout promote a')).toMatchObject({ exitCode: 0 });
  expect(await third.child).toMatchObject({ exitCode: 0 });
  expect(await domain.served()).toEqual({ v2: 'a1 a2 b1 b2' });
  expect(domain.xml('master', 'domain.xml')).toContain('name="x"');
});

test('a script steers a stored plan over HTTP', LONG, async (context) => {
  need(context, !(await execa('curl', ['-V'], { reject: false })).failed, 'curl');
  const domain = await startDomain({ master: ['a1', 'a2'] }, PATIENT);
  await deployEach(domain, 'a');
  await execa(bin('add-user.sh'), ['-dc', domain.file('master', 'configuration'), 'admin', 'Secret-123']);
  const url = `http://127.0.0.1:${domain.managementPort('master')}/management`;
  const curl = async (...words) =>
    JSON.parse(
      (await execa('curl', ['-s', '--noproxy', '*', '--digest', '-u', 'admin:Secret-123', ...words])).stdout,
    );
  const post = (body) => curl('-H', 'Content-Type: application/json', '-d', JSON.stringify(body), url);

  await domain.cli(
    'rollout-plan add --name=careful --content={rollout a(batch-size=25%,canary,bake-time=30m)}',
  );
  const headers = { detach: true, 'rollout-plan': { id: 'careful' } };
  const begun = await post(
    request('/server-group=a/deployment=a.zip:redeploy', { 'operation-headers': headers }),
  );
  const id = begun['response-headers']['rollout-id'];
  const read = () => curl(`${url}/core-service/management/rollout/${id}`);
  await expect.poll(read).toMatchObject({
    state: 'baking',
    caller: 'admin',
    groups: [{ name: 'a', canary: { 'bake-time-left': expect.any(Number) } }],
  });

  const results = [];
  for (const name of ['resume', 'pause', 'pause', 'resume', 'promote', 'promote'])
    results.push((await post(request(`${rolloutAt(id)}:${name}`))).result);
  expect(results).toEqual([false, true, false, true, true, false]);
  await expect.poll(read).toMatchObject({ state: 'saved' });
  expect((await post(request(`${rolloutAt(id)}:read-outcome`))).result).toEqual({
    saved: true,
    absence: null,
  });
});
