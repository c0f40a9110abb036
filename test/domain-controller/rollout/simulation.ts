import { Rollout } from '../../../domain-controller/rollout/rollout.ts';

/** Drives a rollout by hand. A server is named `group-N`, and rollbacks succeed at once unless told otherwise. */
export function simulate(steps, sizes, { across = true, down = [], manualReverts = false } = {}) {
  const plan = {
    steps: steps.map((step) => [step].flat().map((group) => ({ rolling: false, ...group }))),
    rollbackAcrossGroups: across,
  };
  const targets = Object.entries(sizes).flatMap(([group, size]) =>
    Array.from({ length: size }, (_, index) => {
      const server = `${group}-${index + 1}`;
      return { host: 'h', server, group, down: down.includes(server) };
    }),
  );
  let rollout = Rollout.of(plan, targets);
  const log = [];
  const open = new Map();

  function perform(effects) {
    const commands = effects.filter(({ type }) => type === 'update' || type === 'revert');
    for (const { type, server } of commands) {
      log.push(`${type} ${server}`);
      open.set(server, type);
    }
    for (const { type, server } of commands) {
      if (type === 'revert' && !manualReverts) send({ type: 'reverted', server });
    }
    return simulation;
  }

  function send(event) {
    open.delete(event.server);
    return perform(rollout.handle({ host: 'h', ...event }));
  }

  const simulation = {
    log,
    succeed: (server, outcome = 'updated') => send({ type: 'updated', server, outcome }),
    fail: (server) => send({ type: 'failed', server, reason: 'broken' }),
    reverted: (server) => send({ type: 'reverted', server }),
    failToRevert: (server) => send({ type: 'revert-failed', server, reason: 'stuck' }),
    tell: (type, more) => perform(rollout.handle({ type, ...more })),
    holding: () => rollout.holding.map(({ plan }) => plan.name),
    isResting: () => rollout.isResting,
    /** Goes on as the next master would, from what the journal can hold. */
    restart() {
      open.clear();
      rollout = Rollout.restore(JSON.parse(JSON.stringify(rollout.memory)));
      return perform(rollout.carryOn([]));
    },
    /** What the host says, by server. `null` is one that no longer runs. */
    found(pasts) {
      const running = targets.filter(({ server }) => pasts[server] !== null);
      const findings = running.map((target) => ({ ...target, ...pasts[target.server] }));
      return simulation.tell('rechecked', { host: 'h', findings });
    },
    callOff: () => perform(rollout.callOff()),
    underWay: () => [...open].map(([server, type]) => `${type} ${server}`),
    states: () => rollout.groups.flatMap(({ servers }) => servers.map(({ state }) => state)),
    verdict: () => rollout.verdict,
  };
  return perform(rollout.start());
}
