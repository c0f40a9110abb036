import { expect, test } from 'vitest';
import { restartBy } from '../../support/reload.ts';
import { rolloutsOf } from '../../support/rollouts.ts';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const ROOT = '/subsystem=logging/root-logger=ROOT';
const CANARY = '{rollout a(canary=1)}';

test('a WAR and a live setting are held across a crash and a reload of the master', SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: ['a1'], slave: ['a2'] });
  const must = async (run) => {
    const { exitCode, all } = await run;
    expect(exitCode, all).toBe(0);
  };
  const level = (at) => domain.must(`${at}${ROOT}:read-attribute`, { name: 'level' });
  const levels = () => Promise.all(['/host=master/server=a1', '/host=slave/server=a2'].map(level));
  const crash = async () => {
    await domain.controllers.master.kill();
    await domain.start('master');
  };
  const newest = async () =>
    (await rolloutsOf(domain)).sort((a, b) => (a['start-time'] < b['start-time'] ? 1 : -1))[0];
  const reaches = (state) => expect.poll(newest, PATIENTLY).toMatchObject({ state });
  const holdsAgain = async (upset) => {
    await reaches('awaiting-promotion');
    await upset();
    const hosts = () => domain.must('/:read-children-names', { 'child-type': 'host' });
    await expect.poll(hosts, PATIENTLY).toHaveLength(2);
    await reaches('awaiting-promotion');
  };
  const steer = async (command, end) => {
    await must(domain.cli(`rollout ${command}`));
    await reaches(end);
  };
  const write = (value) =>
    domain.cli(
      `/profile=default${ROOT}:write-attribute(name=level,value=${value}){rollout a(canary=1);detach=true}`,
    );
  await must(deployWar(domain, 'v1'));

  await must(deployWar(domain, 'v2', {}, `--detach --headers=${CANARY}`));
  await holdsAgain(crash);
  expect(await domain.served('/app/')).toEqual({ v2: 'a1', v1: 'a2' });
  await steer('abort', 'aborted');
  expect(await domain.served('/app/')).toEqual({ v1: 'a1 a2' });

  await must(write('WARN'));
  await holdsAgain(crash);
  expect(await levels()).toEqual(['WARN', 'INFO']);
  await steer('abort', 'aborted');
  expect(await levels()).toEqual(['INFO', 'INFO']);

  const pid = await domain.read('a1', 'pid');
  await must(write('ERROR'));
  await holdsAgain(crash);
  await steer('promote', 'saved');
  expect(await levels()).toEqual(['ERROR', 'ERROR']);
  expect(await domain.read('a1', 'pid')).toBe(pid);

  await must(deployWar(domain, 'v3', {}, `--detach --headers=${CANARY}`));
  await holdsAgain(() => restartBy(domain, '/host=master:reload'));
  await expect.poll(() => domain.served('/app/'), PATIENTLY).toEqual({ v3: 'a1', v1: 'a2' });
  await steer('promote', 'saved');
  expect(await domain.served('/app/')).toEqual({ v3: 'a1 a2' });
  for (const server of ['a1', 'a2']) expect(await domain.read(server, 'server-state')).toBe('running');
});
