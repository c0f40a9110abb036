import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasFailed } from '../../../domain-controller/rollout/group.ts';
import { Rollout } from '../../../domain-controller/rollout/rollout.ts';

const HOSTS = ['h1', 'h2'];
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const groupArbitrary = fc.record({
  batch: maybe(fc.integer({ min: 1, max: 3 })),
  canary: maybe(fc.integer({ min: 1, max: 3 })),
  maxFailedServers: fc.nat(2),
  hosts: fc.array(fc.constantFrom(...HOSTS), { minLength: 1, maxLength: 6 }),
});
const CALM = ['reply', 'reply', 'reply', 'reply', 'reply', 'reply', 'pause', 'resume', 'promote', 'restart'];
const worldArbitrary = (moves) =>
  fc.record({
    steps: fc.array(fc.array(groupArbitrary, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 3 }),
    across: fc.boolean(),
    moves: fc.array(fc.tuple(fc.constantFrom(...moves), fc.nat(20)), { maxLength: 60, size: 'max' }),
  });

function check(holds, rule) {
  if (!holds) throw new Error(rule);
}

/** Hosts that do as they are told and an operator, who check each command against the plan. */
function play({ steps, across, moves }) {
  const groups = steps.flatMap((step, s) => step.map((it, g) => ({ ...it, step: s, name: `g${s}${g}` })));
  const servers = groups.flatMap(({ name, hosts }) =>
    hosts.map((host, n) => ({ host, server: `${name}-${n}`, group: name, down: false })),
  );
  const planOf = ({ name, batch, canary, maxFailedServers }) => ({
    ...{ name, rolling: batch !== undefined, maxFailedServers },
    ...{ batch: batch && { count: batch }, canary: canary && { servers: canary } },
  });
  const plan = steps.map((_, s) => groups.filter(({ step }) => step === s).map(planOf));
  let rollout = Rollout.of({ steps: plan, rollbackAcrossGroups: across }, servers);
  /** By server: `taken`, `undone` or `failed`. */
  const pasts = new Map();
  const [promoted, rejected] = [new Set(), new Set()];
  let [open, paused] = [[], false];
  const own = (group) => servers.filter((it) => it.group === group.name);
  const count = (group, past) => own(group).filter(({ server }) => pasts.get(server) === past).length;
  const isDoomed = (group) => rejected.has(group.name) || count(group, 'failed') > group.maxFailedServers;

  let journal = {};

  /** As in the real journal, the servers' moves alone are not recorded. */
  function record() {
    const trials = rollout.groups.map((it) => [it.trial, it.failures, hasFailed(it)]);
    const marks = JSON.stringify([rollout.isHeld, rollout.isPaused, rollout.isResting, trials]);
    if (marks !== journal.marks) journal = { marks, memory: JSON.stringify(rollout.memory) };
  }

  function perform(effects) {
    record();
    const earlier = [...open];
    for (const effect of effects.filter(({ type }) => type !== 'progress')) {
      open.push(effect);
      if (effect.type !== 'update') continue;
      const group = groups.find(({ name }) => effect.server.startsWith(name));
      const moving = (list) => list.filter(({ server }) => server?.startsWith(group.name)).length;
      check(!paused, 'a pause begins no server');
      check(!open.some(({ type }) => type === 'recheck'), 'nothing begins while a host is asked');
      check(!pasts.has(effect.server), 'no server has the change twice');
      check(!(across ? groups : [group]).some(isDoomed), 'a failed group goes no further');
      if (group.batch) check(moving(earlier) === 0 && moving(open) <= group.batch, 'one batch at a time');
      if (group.canary && !promoted.has(group.name))
        check(count(group, 'taken') + moving(open) <= group.canary, 'only canaries precede a promotion');
      for (const before of groups.filter((it) => it.step < group.step && !isDoomed(it))) {
        check(
          own(before).every(({ server }) => pasts.has(server)),
          'steps run in order',
        );
        check(!before.canary || promoted.has(before.name), 'later steps wait for a promotion');
      }
    }
  }
  const send = (event) => perform(rollout.handle(event));
  const note = ({ type, server }) =>
    pasts.get(server) === 'failed' || pasts.set(server, type === 'update' ? 'taken' : 'undone');
  const fail = ({ host, server, group }) => {
    pasts.set(server, 'failed');
    if (groups.find(({ name }) => name === group).canary && !promoted.has(group)) rejected.add(group);
    send({ type: 'failed', host, server, reason: 'broken' });
  };
  const decide = (type, names, pick) => {
    const group = rollout.holding[pick % rollout.holding.length]?.plan.name;
    if (group === undefined) return;
    names.add(group);
    send({ type, group, reason: 'errors' });
  };
  const MOVES = {
    reply(pick) {
      const [command] = open.splice(pick % open.length, 1);
      if (!command) return;
      const { type, host, server } = command;
      if (type !== 'recheck') {
        note(command);
        return send({ type: type === 'update' ? 'updated' : 'reverted', host, server, outcome: 'updated' });
      }
      const told = (past) => (past === 'failed' ? { failure: 'broken' } : { past });
      const findings = servers.filter((it) => it.host === host);
      send({
        type: 'rechecked',
        host,
        findings: findings.map((it) => ({ ...it, ...told(pasts.get(it.server)) })),
      });
    },
    fail(pick) {
      const begun = rollout.groups.flatMap((it) => it.servers).filter(({ state }) => /^updat/.test(state));
      const victim = begun[pick % begun.length];
      if (!victim) return;
      open = open.filter(({ server }) => server !== victim.server);
      fail(victim);
    },
    pause: () => ((paused = true), send({ type: 'paused' })),
    resume: () => ((paused = false), send({ type: 'resumed' })),
    promote: (pick) => decide('promoted', promoted, pick),
    reject: (pick) => decide('rejected', rejected, pick),
    /** Of the commands under way, some have reached their hosts. */
    restart(pick) {
      if (!rollout.isHeld) return;
      open.splice(0).forEach((it, index) => it.server && (pick >> index) & 1 && note(it));
      rollout = Rollout.restore(JSON.parse(journal.memory));
      perform(rollout.carryOn([]));
    },
  };

  perform(rollout.start());
  for (const [move, pick] of moves) if (!rollout.verdict) MOVES[move](pick);
  check(!(paused && rollout.verdict === 'commit'), 'a paused rollout is not saved');
  while (!rollout.verdict) {
    check(open.length > 0 || rollout.isResting, 'a rollout with nothing under way rests');
    check(open.length > 0 || paused || rollout.holding.length > 0, 'an operator can end a rest');
    MOVES[open.length > 0 ? 'reply' : paused ? 'resume' : 'promote'](0);
  }
  expect(open).toEqual([]);
  const kept = groups.filter((group) => !(across ? groups : [group]).some(isDoomed));
  const keeping = (group) => (kept.includes(group) ? own(group).length - count(group, 'failed') : 0);
  expect(groups.map((group) => count(group, 'taken'))).toEqual(groups.map(keeping));
  expect(kept.filter(({ name, canary }) => canary && !promoted.has(name))).toEqual([]);
  expect(rollout.verdict).toBe((across ? kept.length > 0 : kept.some(keeping)) ? 'commit' : 'abort');
}

test.each([
  ['where every server succeeds', CALM],
  ['among failures and rejections', [...CALM, ...CALM, 'fail', 'reject']],
])('batches, canaries, pauses and restarts keep to the plan %s', (_, moves) => {
  fc.assert(fc.property(worldArbitrary(moves), play), { seed: 7, numRuns: 400 });
});
