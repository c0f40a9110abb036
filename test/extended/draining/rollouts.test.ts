import { expect, test } from 'vitest';
import { rolling } from '../../support/domain.ts';
import { needHaproxy, send, startBalancedDomain, startLoad } from '../../support/haproxy.ts';

const SLOW = { timeout: 900_000 };
const LAYOUT = { master: ['a1', 'a2'], one: ['a3', 'a4', 'l1'], two: ['a5', 'a6'] };
const ALL = 'a1 a2 a3 a4 a5 a6';
const PLAN = { 'operation-headers': { 'rollout-plan': rolling('a') } };

/** Four rollouts under load, on an app that dies at once on SIGTERM. Gives what the clients saw. */
async function rollOut(runtime) {
  const domain = await startBalancedDomain(LAYOUT, { runtime });
  await domain.deploy('v1');
  await domain.inRotation(ALL);
  const [{ revision }] = await domain.must('/:revisions', { limit: 1 });
  const load = startLoad(domain.port, { slowClients: 12 });
  const pids = () => Promise.all(ALL.split(' ').map((server) => domain.read(server, 'pid')));
  const versions = async () => {
    const answers = await Promise.all(ALL.split(' ').map((server) => send(domain.portOf(server))));
    return [...new Set(answers.map(({ json }) => json.version))];
  };
  await expect.poll(() => load.tally.slow).toBeGreaterThan(0);

  expect(await domain.replace('v2', {}, rolling('a'))).toMatchObject({ outcome: 'success' });
  expect(await versions()).toEqual(['v2']);

  const failed = await domain.replace('v3', { brokenOn: ['a4'] }, rolling('a'));
  expect(failed).toMatchObject({ outcome: 'failed', 'rolled-back': true });
  expect(await versions()).toEqual(['v2']);

  const before = await pids();
  await domain.must('/server-group=a:restart-servers', { blocking: true, ...PLAN });
  expect((await pids()).filter((pid) => before.includes(pid))).toEqual([]);

  await domain.must('/:revert', { revision, ...PLAN });
  expect(await versions()).toEqual(['v1']);

  await domain.inRotation(ALL);
  await load.more();
  return load.stop();
}

test('a deploy, a rollback, a restart and a revert behind HAProxy lose no request', SLOW, async (context) => {
  needHaproxy(context);
  const { failures, versions, servers, slow } = await rollOut({ 'drain-timeout': '5m' });
  expect(failures).toEqual([]);
  expect(Object.keys(versions)).toEqual(expect.arrayContaining(['v1', 'v2']));
  expect(Object.keys(servers).sort().join(' ')).toBe(ALL);
  expect(slow).toBeGreaterThan(24);
});

test('the same rollouts with draining off do lose requests', SLOW, async (context) => {
  needHaproxy(context);
  const { failures } = await rollOut({ 'drain-timeout': '0' });
  expect(failures).toContainEqual(expect.stringMatching(/^POST 50\d/));
});
