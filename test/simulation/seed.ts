import { unrest } from './checks/convergence.ts';
import { checkWrites } from './checks/writes.ts';
import { Faults } from './faults.ts';
import { Operator } from './operator.ts';
import { randomPlan, startWork } from './work.ts';
import { GROUPS } from './world/models.ts';
import { World } from './world/world.ts';

/** More than the longest pause between two tries, and less than a step's deadline, which must not be needed. */
const TIME_TO_CONVERGE = 100_000;

/** Runs one seed, and returns the first guarantee that it saw broken. */
export async function runSeed(seed, counts, lines) {
  const world = new World(seed, counts, lines);
  const onFault = (error) => world.violate('no-fault', `Nothing handles ${error?.stack ?? error}`);
  process.on('unhandledRejection', onFault);
  let isOver = false;
  void story(world)
    .catch(onFault)
    .finally(() => (isOver = true));
  await world.timeline.runUntil(() => isOver || world.violation).catch(onFault);
  // Node reports a rejection as unhandled only between two turns of its loop.
  await new Promise(setImmediate);
  process.off('unhandledRejection', onFault);
  return world.violation;
}

async function story(world) {
  const { dice, timeline } = world;
  const operator = new Operator(world);
  for (const machine of world.machines) void machine.boot();
  await converge(world, operator);

  const faults = new Faults(world);
  for (let round = dice.between(3, 6); round > 0; round--) {
    for (let count = dice.between(1, 3); count > 0; count--) faults.add();
    startWork(world, operator);
    await timeline.sleep(dice.between(0, dice.pick([30, 1000, 4000])));
  }
  await timeline.sleep(dice.between(500, 5000));
  faults.stop();
  const attendance = attend(world, operator);

  await converge(world, operator);
  checkWrites(world, operator.writes);
  await deployOnceMore(world, operator);
  attendance.isOver = true;
  await passACanary(world, operator);
}

/** An operator who lets every held rollout go on. */
function attend({ timeline }, operator) {
  const attendance = { isOver: false };
  void (async () => {
    for (await timeline.sleep(1500); !attendance.isOver; await timeline.sleep(1500)) {
      const isHeld =
        (...states) =>
        (all) =>
          all.filter(({ state }) => !attendance.isOver && states.includes(state));
      await operator.steer('promote', isHeld('awaiting-promotion'));
      await operator.steer('resume', isHeld('paused'));
    }
  })();
  return attendance;
}

/** A canary that waits holds up its own group alone, even with a change to both in line behind it. */
async function passACanary(world, operator) {
  const { master: port, timeline, dice } = world;
  if (!dice.chance(0.25) || operator.wanted.get('a1') !== 'running') return;
  const planWith = (more) => ({
    'rollout-plan': {
      'in-series': GROUPS.map((group) => ({ 'server-group': { [group]: { 'batch-size': 1, ...more } } })),
    },
  });
  void operator.write({ port, marks: [{ group: 'a' }], headers: planWith({ canary: 1 }) });
  const isHeld = () =>
    port.running.domain.rollouts.list().some(({ state }) => state === 'awaiting-promotion');
  for (let left = TIME_TO_CONVERGE; left > 0 && !isHeld(); left -= 500) await timeline.sleep(500);
  void operator.write({ port, marks: [{ under: [] }], headers: planWith() });
  await timeline.sleep(100);
  const passing = operator.write({ port, marks: [{ group: 'b' }], headers: planWith() });
  const write = await Promise.race([passing, timeline.sleep(TIME_TO_CONVERGE)]);
  if (write?.outcome !== 'success' || !isHeld()) {
    return world.violate('side-by-side', 'A deployment to b does not get past a canary of a.');
  }
  world.note('canary passed by another rollout');
  await operator.steer(dice.pick(['promote', 'abort']), (all) => all.slice(0, 1));
  await converge(world, operator);
  checkWrites(world, operator.writes);
}

async function converge(world, operator) {
  const deadline = world.timeline.time + TIME_TO_CONVERGE;
  for (;;) {
    await world.timeline.sleep(500);
    const found = unrest(world, operator);
    if (!found) world.restedAt = world.timeline.time;
    if (!found) return world.trace('CHECK', 'all is at rest');
    if (world.timeline.time < deadline) continue;
    // A write that is lost, or shows, is the likelier cause and the graver fault.
    checkWrites(world, operator.writes);
    return world.violate('converges', found);
  }
}

async function deployOnceMore(world, operator) {
  const marks = GROUPS.map((group) => ({ group }));
  const written = operator.write({
    port: world.master,
    marks,
    headers: { 'rollout-plan': randomPlan(world) },
  });
  const write = await Promise.race([written, world.timeline.sleep(TIME_TO_CONVERGE)]);
  if (write?.outcome !== 'success') {
    return world.violate('converges', `A new deployment does not succeed: ${JSON.stringify(write?.failure)}`);
  }
  await converge(world, operator);
}
