import { describe, expect, test } from 'vitest';
import { checkConvergence } from './checks/convergence.js';
import { checkRestarts, checkSingleProcess } from './checks/processes.js';
import { checkRolling, worstDown } from './checks/rolling.js';
import { gapsIn } from './checks/vacuity.js';
import { checkWrites, withFates } from './checks/writes.js';
import { emptyHistory } from './history.js';
import { HOSTS, SERVERS } from './layout.js';
import { seededRandom } from './random.js';
import { schedule } from './schedule.js';

const END = 30_000;

/** A made-up history, in which every server has served v1 since the start and every host is in contact. */
function story() {
  const history = emptyHistory(0);
  const latest = (server) => history.processes.findLast((record) => record.server === server);
  const told = {
    history,
    deploy(name, sent, answered, more = {}) {
      const deploy = { name, hash: name, groups: ['a'], brokenOn: [], kept: [], sent, answered };
      history.writes.push({ ...deploy, outcome: 'acknowledged', committed: true, ...more });
      return told;
    },
    start(server, version, start, more = { up: start + 100 }) {
      history.processes.push({ server, version, pid: history.processes.length, start, seen: END, ...more });
      return told;
    },
    end(server, steps) {
      Object.assign(latest(server), steps, { seen: Math.max(...Object.values(steps)) });
      return told;
    },
    replace: (server, version, from, to) =>
      told.end(server, { stop: from, exit: from + 50 }).start(server, version, to - 100),
    silence(host, from, to) {
      history.contacts = history.contacts.filter(
        (contact) => contact.host !== host || contact.sent <= from || contact.sent >= to,
      );
      return told;
    },
    crash(host, from) {
      history.faults.push({ kind: 'kill-controller', host, from, to: from + 10 });
      return told;
    },
    faults: (check, survey) => check(history, survey).map(({ text }) => text),
  };
  told.deploy('v1', 0, 500, { groups: ['a', 'b'] });
  for (const server of SERVERS) told.start(server, 'v1', 100);
  for (let sent = 0; sent < END; sent += 250)
    history.contacts.push(...HOSTS.map((host) => ({ host, sent, answered: sent + 5 })));
  return told;
}

const aborted = { outcome: 'failed', committed: false };

describe('writes', () => {
  const surveyOf = (...shown) => ({
    views: [
      { place: '', source: 'domain.xml', names: shown[0] ? ['w1'] : [] },
      { place: '/host=slave1', source: 'host.xml', names: shown[1] ? ['w1'] : [] },
    ],
  });
  const writeOf = (more) => ({ name: 'w1', places: ['', '/host=slave1'], ...more });

  test.for([
    [{ outcome: 'acknowledged' }, [true, true], undefined],
    [{ outcome: 'acknowledged' }, [true, false], 'acknowledged, but is not in /host=slave1 by host.xml'],
    [{ outcome: 'acknowledged' }, [false, false], 'acknowledged, but is not in'],
    [{ outcome: 'acknowledged', doomed: true }, [true, true], 'had to fail'],
    [{ outcome: 'failed' }, [false, false], undefined],
    [{ outcome: 'failed' }, [true, false], 'failed, but shows in / by domain.xml'],
    [{ outcome: 'unknown' }, [true, true], undefined],
    [{ outcome: 'unknown' }, [false, false], undefined],
    [{ outcome: 'unknown' }, [false, true], 'is half done'],
    [{ outcome: 'unknown', committed: true }, [false, false], 'was there once'],
    [{ outcome: 'unanswered' }, [true, true], 'never answered'],
  ])('%j that shows as %j gives: %s', ([write, shown, fault]) => {
    const faults = checkWrites({ writes: [writeOf(write)] }, surveyOf(...shown));
    expect(faults.map(({ text }) => text)).toEqual(fault ? [expect.stringContaining(fault)] : []);
  });

  test('a port that does not answer is no proof', () => {
    expect(checkWrites({ writes: [] }, { views: [{ place: '', source: 'the port of slave1' }] })).toEqual([
      { text: 'There is no answer for / by the port of slave1.' },
    ]);
  });

  test('the files tell whether a write with no answer has committed', () => {
    const writes = [writeOf({ outcome: 'unknown' })];
    expect(withFates(writes, surveyOf(true, true))).toMatchObject([{ committed: true }]);
    expect(withFates(writes, surveyOf(false, false))).toMatchObject([{ committed: false }]);
  });
});

describe('one process for each server', () => {
  test('a successor may start once its forerunner has gone', () => {
    expect(story().replace('a1', 'v2', 1000, 1200).faults(checkSingleProcess)).toEqual([]);
  });

  test('not while it lives, even if it is stopping', () => {
    expect(story().start('a1', 'v1', 1000).faults(checkSingleProcess)).toEqual([
      'Server a1 ran twice: as v1 (pid 0) and v1 (pid 7).',
    ]);
    expect(story().replace('a1', 'v2', 1000, 1140).faults(checkSingleProcess)).toHaveLength(1);
  });
});

describe('one server of a group at a time', () => {
  const twoDown = () => story().replace('a2', 'v2', 1000, 9000).replace('a3', 'v2', 4000, 4500);

  test('turns, and other groups, are no fault', () => {
    const told = story().replace('a1', 'v2', 1000, 1500).replace('a2', 'v2', 1500, 2000);
    expect(told.replace('b1', 'v2', 1000, 2000).faults(checkRolling)).toEqual([]);
    expect(worstDown(told.history)).toBe(1);
  });

  test('two at once are', () => {
    expect(twoDown().faults(checkRolling)).toEqual(['Group a had a2 and a3 down at once.']);
    expect(worstDown(twoDown().history)).toBe(2);
  });

  test('a server that never comes back stays down', () => {
    const told = story().end('a1', { stop: 1000, exit: 1050 }).replace('a2', 'v2', 8000, 8500);
    expect(told.faults(checkRolling)).toHaveLength(1);
  });

  test('a killed server is excused until it is back, and no longer', () => {
    const told = story().end('a1', { killed: 1000 }).start('a1', 'v1', 2000).replace('a2', 'v2', 1200, 1700);
    expect(told.faults(checkRolling)).toEqual([]);
    told.replace('a1', 'v2', 3000, 3500).replace('a3', 'v2', 3200, 3700);
    expect(told.faults(checkRolling)).toEqual(['Group a had a1 and a3 down at once.']);
  });

  test('a server that fails is excused from then on, and not before', () => {
    const failing = () =>
      story()
        .end('a1', { stop: 1000, exit: 1050 })
        .start('a1', 'v2', 1100, { exit: 1500 })
        .start('a1', 'v1', 3000);
    expect(failing().replace('a2', 'v2', 1600, 2000).faults(checkRolling)).toEqual([]);
    expect(failing().replace('a2', 'v2', 1400, 2000).faults(checkRolling)).toHaveLength(1);
  });

  test('a silent host excuses its own server, once the timeout has passed', () => {
    expect(twoDown().silence('slave1', 1000, 8000).faults(checkRolling)).toEqual([]);
    expect(twoDown().silence('slave1', 3000, 8000).faults(checkRolling)).toHaveLength(1);
    expect(twoDown().silence('slave1', 1000, 2500).faults(checkRolling)).toHaveLength(1);
    expect(twoDown().silence('slave3', 1000, 8000).faults(checkRolling)).toHaveLength(1);
  });

  test('a new master must wait a whole timeout of its own', () => {
    const told = twoDown().silence('slave1', 1000, 8000).crash('master', 2500);
    expect(told.faults(checkRolling)).toHaveLength(1);
  });
});

describe('no restart without a deployment', () => {
  test('an update, a rollback, a catching up, a broken version and a kill are causes', () => {
    const told = story()
      .deploy('v2', 1000, 3000, { ...aborted, brokenOn: ['a2'] })
      .deploy('v3', 4000, 5000);
    told.replace('a1', 'v2', 1100, 1400).replace('a1', 'v1', 3500, 3800).replace('a1', 'v3', 9000, 9300);
    told
      .end('a2', { stop: 1500, exit: 1550 })
      .start('a2', 'v2', 1600, { exit: 1700 })
      .start('a2', 'v1', 1800);
    expect(told.end('b1', { killed: 1000 }).start('b1', 'v1', 1100).faults(checkRestarts)).toEqual([]);
  });

  test("a controller's crash is none", () => {
    expect(story().crash('slave1', 1000).replace('a2', 'v1', 1500, 1800).faults(checkRestarts)).toEqual([
      'On a2, v1 (pid 2) was stopped only to start the same version again.',
    ]);
    expect(story().crash('slave1', 1000).end('a2', { gone: 1020 }).faults(checkRestarts)).toEqual([
      'On a2, v1 (pid 2) died, though the run did not kill it.',
    ]);
  });

  test('nor is a deploy that has failed, or one to another group', () => {
    const told = () => story().deploy('v2', 1000, 2000, aborted);
    const fault = [expect.stringContaining('with no deployment as the cause')];
    expect(told().replace('a1', 'v2', 2500, 2800).faults(checkRestarts)).toEqual(fault);
    expect(told().end('b1', { stop: 1500 }).faults(checkRestarts)).toEqual(fault);
  });

  test('the same version comes back only where an update was interrupted', () => {
    const told = story().deploy('v2', 1000, 3000, aborted).replace('a2', 'v1', 1500, 2500);
    expect(told.faults(checkRestarts)).toHaveLength(1);
    expect(told.crash('slave1', 1600).faults(checkRestarts)).toEqual([]);
  });
});

describe('convergence', () => {
  const surveyOf = (behind = {}, more = {}) => {
    const versions = SERVERS.map((server) => [server, server[0] === 'a' ? 'v2' : 'v1']);
    const answers = [...versions, ...Object.entries(behind)].map(([server, version]) => [
      server,
      { version },
    ]);
    return { away: [], hashes: { a: 'v2', b: 'v1' }, answers: Object.fromEntries(answers), ...more };
  };
  const deployed = (more) => story().deploy('v2', 1000, 2000, more).deploy('v3', 3000, 4000, aborted);

  test.for([
    [{}, {}, undefined],
    [{}, { away: ['slave2'] }, 'The master cannot reach slave2.'],
    [
      {},
      { hashes: { a: 'v3', b: 'v1' } },
      'Group a does not have the content of its last committed deploy, v2.',
    ],
    [{ a2: 'v1' }, {}, 'Server a2 serves v1, but v2 is committed.'],
    [{ a2: 'v3' }, {}, 'Server a2 serves v3, but v2 is committed.'],
    [{ a2: undefined }, {}, 'Server a2 serves nothing, but v2 is committed.'],
  ])('with servers at %j and %j: %s', ([behind, more, fault]) => {
    expect(deployed().faults(checkConvergence, surveyOf(behind, more))).toEqual(fault ? [fault] : []);
  });

  test('a server may stay on a committed version if it failed on the last, and was not reported as updated', () => {
    const faultsOf = (version, more) =>
      deployed(more)
        .start('a2', 'v2', 1500, { exit: 1600 })
        .faults(checkConvergence, surveyOf({ a2: version }));
    expect(faultsOf('v1')).toEqual([]);
    expect(faultsOf('v3')).toHaveLength(1);
    expect(faultsOf('v1', { kept: ['a2'] })).toHaveLength(1);
  });
});

test('a run in which faults met no work is vacuous', () => {
  expect(gapsIn(emptyHistory(0))).toHaveLength(5);
  const told = story()
    .deploy('v2', 1000, 2000, aborted)
    .replace('a1', 'v2', 1100, 1400)
    .crash('master', 5000);
  told.history.writes.push({ name: 'w1', outcome: 'acknowledged' });
  expect(gapsIn(told.history)).toEqual(['no fault met a deploy']);
  expect(gapsIn(told.crash('master', 1500).history)).toEqual([]);
});

test('a seed gives one schedule, and its first eleven faults are of every kind', () => {
  const faultsOf = (seed, count) => schedule(seededRandom(seed, 'faults'), count);
  expect(faultsOf(7, 200).slice(0, 30)).toEqual(faultsOf(7, 30));
  expect(faultsOf(8, 30)).not.toEqual(faultsOf(7, 30));
  expect(new Set(faultsOf(7, 11).map(({ kind }) => kind)).size).toBe(8);
});
