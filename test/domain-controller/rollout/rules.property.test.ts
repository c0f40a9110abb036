import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Transaction } from '../../../domain-controller/transaction/transaction.ts';

const RUNS = { seed: 20_261, numRuns: 2000 };
const HOSTS = ['h1', 'h2', 'h3'];

const groupArbitrary = (fates) =>
  fc.record({
    rolling: fc.boolean(),
    maxFailedServers: fc.option(fc.nat(3), { nil: undefined }),
    maxFailurePercentage: fc.option(fc.nat(100), { nil: undefined }),
    servers: fc.array(
      fc.record({ host: fc.constantFrom(...HOSTS), down: fc.boolean(), fate: fc.constantFrom(...fates) }),
      { maxLength: 6 },
    ),
  });

const worldArbitrary = (fates) =>
  fc
    .record({
      steps: fc.array(fc.array(groupArbitrary(fates), { minLength: 1, maxLength: 3 }), {
        minLength: 1,
        maxLength: 4,
      }),
      rollbackAcrossGroups: fc.boolean(),
      schedule: fc.array(fc.nat(50), { minLength: 1, maxLength: 40 }),
    })
    .map((world) => ({
      ...world,
      steps: world.steps.map((step, s) =>
        step.map((group, g) => {
          const name = `g${s}${g}`;
          const servers = group.servers.map((it, n) => ({ ...it, group: name, server: `${name}-${n}` }));
          return { ...group, name, servers };
        }),
      ),
    }));

const allowanceOf = (group) =>
  group.maxFailurePercentage === undefined
    ? (group.maxFailedServers ?? 0)
    : Math.floor((group.servers.length * group.maxFailurePercentage) / 100);

/** The rules with no notion of time: who ends on the new version, and whether the model commits. */
function naive({ steps, rollbackAcrossGroups }) {
  const groups = steps.flat();
  const isLost = (group) => group.servers.filter(({ fate }) => fate !== 'good').length > allowanceOf(group);
  if (rollbackAcrossGroups && groups.some(isLost)) return { committed: false, onNew: [] };
  const onNew = groups
    .filter((group) => !isLost(group))
    .flatMap(({ servers }) => servers.filter(({ fate }) => fate === 'good').map(({ server }) => server));
  const noneAffected = groups.every(({ servers }) => servers.length === 0);
  return { committed: rollbackAcrossGroups || onNew.length > 0 || noneAffected, onNew: onNew.sort() };
}

/** Runs the real transaction, with replies arriving in the order that the schedule picks. */
function run(world, { commitFails = false } = {}) {
  const groups = world.steps.flat();
  const servers = new Map(groups.flatMap((group) => group.servers.map((it) => [it.server, it])));
  const transaction = new Transaction({ hosts: HOSTS, owners: ['h1'], plan: world });
  const state = {
    onNew: new Set(),
    busy: new Map(),
    failed: new Set(),
    updates: [],
    committed: false,
    answers: 0,
  };
  const inFlight = [];
  const reply = (event, land = () => undefined) => inFlight.push({ event, land });

  function perform(effect) {
    const { type, host, server } = effect;
    if (type === 'update' || type === 'revert') {
      checkPace(world, state, servers.get(server), type);
      state.busy.set(server, type);
    }
    if (type === 'record-intent' || type === 'record-rollout') reply({ type: 'recorded' });
    if (type === 'prepare') {
      reply({ type: 'prepared', host, targets: [...servers.values()].filter((it) => it.host === host) });
    }
    if (type === 'update') update(servers.get(server));
    if (type === 'revert') {
      const stuck = servers.get(server).fate === 'stuck';
      reply({ type: stuck ? 'revert-failed' : 'reverted', host, server, reason: 'stuck' }, () => {
        state.busy.delete(server);
        state.onNew.delete(server);
      });
    }
    if (type === 'stage') reply({ type: 'staged', host });
    if (type === 'commit' && commitFails) reply({ type: 'store-failed', message: 'disk full' });
    else if (type === 'commit') reply({ type: 'concluded' }, () => (state.committed = true));
    if (type === 'abort') reply({ type: 'concluded' });
    if (type === 'answer') state.answers++;
  }

  function update({ host, server, fate }) {
    state.updates.push(server);
    const failure = { type: 'failed', host, server, reason: fate };
    if (fate === 'bad' || fate === 'stuck') return reply(failure, () => state.failed.add(server));
    reply({ type: 'updated', host, server, outcome: 'updated' }, () => {
      state.busy.delete(server);
      state.onNew.add(server);
      if (fate !== 'dies-later') return;
      reply(failure, () => {
        const counts = ['rolling', 'staging'].includes(transaction.phase) && state.onNew.has(server);
        if (counts && !state.busy.has(server)) state.failed.add(server);
      });
    });
  }

  transaction.start().forEach(perform);
  for (let turn = 0; inFlight.length > 0 && transaction.phase !== 'done'; turn++) {
    const [{ event, land }] = inFlight.splice(
      world.schedule[turn % world.schedule.length] % inFlight.length,
      1,
    );
    land();
    transaction.handle(event).forEach(perform);
  }
  return { ...state, onNew: [...state.onNew].sort() };
}

/** Holds at the moment of every command. A server that has failed goes back at once, whatever else runs. */
function checkPace(world, { busy, failed, updates }, { server, group: name }, type) {
  if (type === 'revert' && failed.has(server)) return;
  const step = world.steps.findIndex((groups) => groups.some((group) => group.name === name));
  const group = world.steps[step].find((it) => it.name === name);
  const isOver = (it) => it.servers.filter((one) => failed.has(one.server)).length > allowanceOf(it);
  const isBusy = (it) => it.servers.some((one) => busy.has(one.server));
  const breach = (rule) => expect.fail(`${type} ${server}: ${rule}`);

  if (group.rolling && isBusy(group)) breach('a rolling group has two servers down');
  if (world.steps.some((groups, index) => index !== step && groups.some(isBusy))) breach('two steps overlap');
  if (type === 'revert') return;
  if (updates.includes(server)) breach('it is updated twice');
  if (isOver(group) || (world.rollbackAcrossGroups && world.steps.flat().some(isOver)))
    breach('it follows a failed group');
  const isDone = (it) => isOver(it) || it.servers.every((one) => updates.includes(one.server));
  if (!world.steps.slice(0, step).flat().every(isDone)) breach('an earlier step is unfinished');
  const rank = (it) => `${it.down ? 0 : 1} ${it.host} ${it.server}`;
  const next = group.servers
    .filter((it) => !updates.includes(it.server))
    .sort((a, b) => (rank(a) < rank(b) ? -1 : 1))[0];
  if (next.server !== server) breach(`it is ${next.server}'s turn`);
}

test('for any plan, failures and order of replies, the outcome is that of the naive model', () => {
  fc.assert(
    fc.property(worldArbitrary(['good', 'good', 'good', 'good', 'good', 'good', 'bad', 'stuck']), (world) => {
      const { committed, onNew, answers } = run(world);
      expect({ committed, onNew, answers }).toEqual({ ...naive(world), answers: 1 });
    }),
    RUNS,
  );
});

test('a server that dies while the rollout runs counts like one that failed at once', () => {
  fc.assert(
    fc.property(
      worldArbitrary(['good', 'good', 'good', 'good', 'dies-later', 'dies-later', 'bad']),
      (world) => {
        const { committed, onNew, answers, failed } = run(world);
        const asItWent = ({ server }) => ({ server, fate: failed.has(server) ? 'bad' : 'good' });
        const steps = world.steps.map((step) =>
          step.map((group) => ({ ...group, servers: group.servers.map(asItWent) })),
        );
        expect({ committed, onNew, answers }).toEqual({ ...naive({ ...world, steps }), answers: 1 });
      },
    ),
    RUNS,
  );
});

test('when the model cannot be saved, every server goes back at the pace of the plan', () => {
  fc.assert(
    fc.property(worldArbitrary(['good', 'good', 'good', 'good', 'good', 'bad']), (world) => {
      expect(run(world, { commitFails: true })).toMatchObject({ committed: false, onNew: [], answers: 1 });
    }),
    RUNS,
  );
});
