import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';
import { PATIENT } from '../support/operations.ts';
import { restartBy } from '../support/reload.ts';
import {
  deployEach,
  deployLine,
  hold,
  pauseAfter,
  reaches,
  rolloutsOf,
  startCli,
} from '../support/rollouts.ts';

/** Groups a and b have a canary, and c and d are paused. The first servers of a and c are the master's. */
const LAYOUT = { master: ['a1', 'c1'], slave: ['a2', 'b1', 'b2', 'c2', 'd1', 'd2'] };
const GROUPS = ['a', 'b', 'c', 'd'];
const ONWARD = { a: 'promote', b: 'promote', c: 'resume', d: 'resume' };

const UPSETS = {
  async 'SIGKILL of the master'(domain) {
    await domain.controllers.master.kill();
    await domain.start('master');
  },
  'a reload of the master': (domain) => restartBy(domain, '/host=master:reload'),
  async 'a clean stop and start of the master'(domain) {
    await domain.controllers.master.stop();
    await domain.start('master');
  },
  async 'SIGKILL of the slave'(domain) {
    await domain.controllers.slave.kill();
    await domain.start('slave');
  },
  async 'a clean stop and start of the slave'(domain) {
    await domain.controllers.slave.stop();
    await domain.start('slave');
  },
};

/** A paused rollout moves nothing, so a server that was stopped with its host waits for its turn again. */
const SET_BACK = {
  'a reload of the master': 'c1',
  'a clean stop and start of the master': 'c1',
  'a clean stop and start of the slave': 'd1',
};

/** Brings each group's rollout to rest after its first server, and gives their ids by group. */
async function bringToRest(domain, version) {
  const holds = { c: hold(domain, 'c1', version), d: hold(domain, 'd1', version) };
  const lines = GROUPS.map(async (group) => {
    const plan = `rollout ${group}(${holds[group] ? 'rolling-to-servers' : 'canary=1'})`;
    return `${await deployLine(domain, group, version, plan, holds[group]?.options)} --detach`;
  });
  const begun = await domain.cli(...(await Promise.all(lines)));
  expect(begun, begun.all).toMatchObject({ exitCode: 0 });
  const resting = GROUPS.map(async (group) => {
    const held = holds[group];
    const { id } = await (held
      ? pauseAfter(domain, `${group}1`, held)
      : reaches(domain, 'awaiting-promotion', group));
    return [group, id];
  });
  return Object.fromEntries(await Promise.all(resting));
}

async function versionsOf(domain) {
  const served = Object.entries(await domain.served());
  return Object.fromEntries(
    served.flatMap(([version, servers]) => servers.split(' ').map((it) => [it, version])),
  );
}

test.each(Object.keys(UPSETS))(
  'paused rollouts and waiting canaries survive %s',
  { timeout: 400_000 },
  async (upset) => {
    const domain = await startDomain(LAYOUT, PATIENT);
    await deployEach(domain, ...GROUPS);
    const saved = { a: 'v1', b: 'v1', c: 'v1', d: 'v1' };
    const versions = (first) =>
      Object.fromEntries(
        GROUPS.flatMap((group) => [
          [`${group}1`, first ?? saved[group]],
          [`${group}2`, saved[group]],
        ]),
      );

    for (const [version, kept] of [
      ['v2', ['a', 'd']],
      ['v3', ['b', 'c']],
    ]) {
      const ids = await bringToRest(domain, version);
      const watcher = startCli(domain, `rollout watch ${kept[0]}`);
      await watcher.says('waits for promotion');

      await UPSETS[upset](domain);
      await expect.poll(() => domain.must('/:read-children-names', { 'child-type': 'host' })).toHaveLength(2);
      const setBack = SET_BACK[upset];
      const expected = { ...versions(version), ...(setBack && { [setBack]: saved[setBack[0]] }) };
      await expect.poll(() => versionsOf(domain)).toEqual(expected);
      const updated = async () =>
        (await rolloutsOf(domain))
          .filter(({ id }) => Object.values(ids).includes(id))
          .flatMap(({ servers }) => servers.filter(({ state }) => state === 'updated').map((it) => it.server))
          .sort();
      await expect.poll(updated).toEqual(['a1', 'b1', 'c1', 'd1'].filter((server) => server !== setBack));
      const states = async () => {
        const all = await rolloutsOf(domain);
        return GROUPS.map((group) => all.find(({ id }) => id === ids[group])?.state);
      };
      await expect.poll(states).toEqual(['awaiting-promotion', 'awaiting-promotion', 'paused', 'paused']);

      const steering = GROUPS.map(
        (group) => `rollout ${kept.includes(group) ? ONWARD[group] : 'abort'} ${group}`,
      );
      const steered = await domain.cli(...steering, ...kept.map((group) => `rollout watch ${group}`));
      expect(steered, steered.all).toMatchObject({ exitCode: 0 });
      expect(await watcher.child).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('is saved') });
      expect(await states()).toEqual(GROUPS.map((group) => (kept.includes(group) ? 'saved' : 'aborted')));
      for (const group of kept) saved[group] = version;
      expect(await versionsOf(domain)).toEqual(versions());
    }
  },
);
