import { afterEach, expect, test, vi } from 'vitest';
import { request } from '../../support/domain.ts';
import { CALLER, observe, stateOf, worldOf } from './observation.ts';
import { randomRequest } from './requests.ts';

const SEEDS = Number(process.env.REEVE_DRY_RUN_SEEDS ?? 15);
const UNHURRIED = { timeout: 600_000 };
/** Seeds are added until each of these has come up. */
const SITUATIONS = [
  ...['replaced', 'restarted', 'restart-required', 'taken-live', 'skipped', 'away', 'down'],
  ...['batches', 'canary', 'default plan', 'built on another'],
  ...['domain-failure-description', 'host-failure-descriptions'],
];
const FATES = {
  replaced: 'new process',
  restarted: 'new process',
  'taken-live': 'updated',
  'restart-required': 'restart-required',
};

const sabotage = vi.hoisted(() => ({ distort: undefined }));
vi.mock('../../../host-controller/changes/forecast.ts', async (original) => {
  const { forecast } = await original();
  return { forecast: (...given) => sabotage.distort?.(forecast(...given)) ?? forecast(...given) };
});
afterEach(() => (sabotage.distort = undefined));

test('a dry run changes nothing, and predicts what the real run then does', UNHURRIED, async () => {
  const seen = new Set();
  const missing = () => SITUATIONS.filter((situation) => !seen.has(situation));
  for (let seed = 1; seed <= SEEDS || (seed <= 200 && missing().length > 0); seed++)
    await runSeed(seed, seen);
  expect(missing()).toEqual([]);
});

test.each([
  ['a needed restart is concealed', (it) => it.effect === 'restart-required' && { effect: 'taken-live' }],
  ['a stopped server is given a turn', (it) => it.effect === 'skipped' && { effect: 'replaced' }],
  ['a server that is down passes for healthy', () => ({ down: false })],
])('the property fails where %s', UNHURRIED, async (_, change) => {
  sabotage.distort = (forecast) => ({ ...forecast, ...change(forecast) });
  let seed = 1;
  const search = async () => {
    for (; seed <= 200; seed++) await runSeed(seed, new Set());
  };
  await expect(search()).rejects.toMatchObject({ name: 'AssertionError' });
  sabotage.distort = undefined;
  await runSeed(seed, new Set());
});

async function runSeed(seed, seen) {
  const world = worldOf(seed);
  let isOver = false;
  const done = story(world, `seed ${seed}`, seen).finally(() => (isOver = true));
  await Promise.all([done, world.timeline.runUntil(() => isOver)]);
}

async function story(world, seed, seen) {
  const { dice, timeline, master } = world;
  for (const machine of world.machines) void machine.boot();
  await timeline.sleep(3000);
  for (let round = 0; round < 4; round++) {
    await upset(world, round);
    const uploads = new Set();
    const script = Array.from({ length: dice.pick([1, 1, 3]) }, () => randomRequest(world, uploads));
    const predictions = await dryRun(world, script, uploads, seed);
    for (const hash of uploads) master.disk.content.add(hash);
    let isFirst = true;
    for (const [index, each] of script.entries()) {
      const label = `${seed}, round ${round}: ${JSON.stringify(script.slice(0, index + 1))}`;
      const predicted = predictions[index];
      compare(predicted, await observe(world, each), isFirst, label);
      for (const situation of situationsIn(predicted, each, isFirst)) seen.add(situation);
      isFirst &&= predicted.outcome !== 'success';
      await timeline.sleep(500);
    }
  }
}

/** Now and then a server is stopped, or crashes again and again until it is given a change, or a host is lost. */
async function upset(world, round) {
  const { dice, timeline, master } = world;
  const table = dice.pick([...world.tables.values()]);
  if (round === 0 && dice.chance(0.4)) {
    const server = world.machine(table.host).running.host.fleet.server(table.server);
    let isCured = false;
    table.flawOf = () => {
      isCured ||= server.trial() !== undefined;
      return isCured ? undefined : 'exits';
    };
    table.die(table.serving);
  } else if (dice.chance(0.3)) {
    const stop = request(`/host=${table.host}/server-config=${table.server}:stop`, { blocking: true });
    await master.running.domain.management.execute(stop, CALLER);
  }
  if (round > 0 && dice.chance(0.1)) {
    dice.pick(world.slaves).crash();
    await timeline.sleep(8000);
  }
  await timeline.sleep(1500);
}

/** As the CLI does it: each request takes the earlier ones that succeeded as done. */
async function dryRun(world, script, uploads, seed) {
  const unsent = [...uploads].map((hash) => Buffer.from(hash, 'hex'));
  const [before, earlier, responses] = [stateOf(world), [], []];
  for (const each of script) {
    const asked = request('/:dry-run', { operations: [...earlier, each], 'unsent-content': unsent });
    responses.push(await world.master.running.domain.management.execute(asked, CALLER));
    if (responses.at(-1).outcome === 'success') earlier.push(each);
  }
  const after = stateOf(world);
  expect(after.domain, seed).toBe(before.domain);
  expect(after.rest, seed).toBe(before.rest);
  for (const part of ['hosts', 'processes']) {
    for (const [name, was] of before[part]) expect(after[part].get(name), `${seed}: ${name}`).toBe(was);
  }
  return responses;
}

/** Behind an earlier change, a forecast assumes that servers have been restarted for it. Only its servers are held to. */
function compare(predicted, real, isFirst, label) {
  if (predicted.outcome !== 'success') return expect(real.response, label).toEqual(predicted);
  expect(real.response['failure-description'], label).toBeUndefined();
  const { changes, servers, order } = predicted.result;
  expect(changes, label).toEqual(real.changes);
  expect(predicted['response-headers'], label).toEqual(real.response['response-headers']);

  const running = servers.filter(({ effect }) => effect !== 'skipped' && effect !== 'away');
  expect(running.map(({ server }) => server).sort(), label).toEqual(Object.keys(real.fates).sort());
  if (!isFirst) return;
  for (const { server, effect, down } of running) {
    const fate = down && FATES[effect] === 'new process' ? 'updated' : FATES[effect];
    expect(fate, `${server}, ${label}`).toBe(real.fates[server]);
  }
  const groups = order.map(({ group, step, batches, canary }) => {
    return {
      group,
      step,
      batches,
      bakesAfter: canary?.batches < batches.length ? canary.batches : undefined,
    };
  });
  expect(groups, label).toEqual(real.order.groups);
  expect(
    order.some(({ canary }) => canary),
    label,
  ).toBe(real.order.bakes);
}

function situationsIn({ result, 'failure-description': failure }, asked, isFirst) {
  if (failure)
    return typeof failure === 'string' ? [] : Object.keys(failure).filter((key) => !key.includes(' '));
  if (!isFirst) return ['built on another'];
  const isPaced = result.order.some(({ batches }) => batches.length > 1);
  return [
    ...result.servers.flatMap(({ effect, down }) => (down ? [effect, 'down'] : effect)),
    result.order.some(({ canary }) => canary) && 'canary',
    result.order.some(({ batches }) => batches.length > 1 && batches[0].length > 1) && 'batches',
    isPaced && !asked['operation-headers']['rollout-plan'] && 'default plan',
  ].filter(Boolean);
}
