import { GROUPS } from './world/models.ts';

/** Each kind of work, as often as it is to be chosen. */
const KINDS = [
  deploy,
  deploy,
  deploy,
  deploy,
  setProperty,
  setProperties,
  setProperties,
  useOwnPort,
  stopAndStart,
  restartGroup,
];

/** Sets off one random piece of work, and does not wait for it. */
export function startWork(world, operator) {
  world.dice.pick(KINDS)(world, operator);
}

function deploy(world, operator) {
  const { dice, tables } = world;
  const groups = dice.pick([['a'], ['a'], ['b'], GROUPS, GROUPS]);
  const marks = [
    ...groups.map((group) => ({ group })),
    ...(dice.chance(0.2) ? [hostMark(dice.pick(world.machines))] : []),
  ];
  const servers = [...tables.keys()];
  const flaw = dice.chance(0.35) && {
    kind: dice.pick(['exits', 'exits', 'falters', 'hangs']),
    servers: dice.chance(0.25) ? servers : [dice.pick(servers)],
  };
  write(world, operator, { marks, flaw });
}

function setProperty(world, operator) {
  const mark = world.dice.pick([
    { under: [] },
    { under: [['server-group', 'a']] },
    { under: [['server-group', 'b']] },
  ]);
  write(world, operator, { marks: [mark] });
}

function setProperties(world, operator) {
  const { dice, machines } = world;
  const hosts = machines.filter(() => dice.chance(0.6));
  write(world, operator, {
    marks: [...hosts.map(hostMark), ...(hosts.length === 0 || dice.chance(0.5) ? [{ under: [] }] : [])],
  });
}

/** A slave's own port knows nothing of other hosts, so it restarts no server of a rolling group. */
function useOwnPort(world, operator) {
  const port = world.dice.pick(world.slaves);
  const mayRestart = port.servers.every(([group]) => !world.rolling.includes(group));
  void operator.write({
    port,
    marks: [hostMark(port)],
    headers: { 'allow-resource-service-restart': mayRestart },
  });
}

function restartGroup(world, operator) {
  write(world, operator, { marks: [], restart: world.dice.pick(GROUPS) });
}

/** A balancer's server is never stopped, since nothing is promised of one that is. */
function stopAndStart({ dice, tables, balancer }, operator) {
  void operator.stopAndStart(
    dice.pick([...tables.keys()].filter((server) => !balancer || server !== 'b1')),
    dice.chance(0.7) ? dice.between(0, 1500) : undefined,
  );
}

function write(world, operator, what) {
  const { dice, master, timeline } = world;
  const headers = {
    'rollout-plan': randomPlan(world),
    'allow-resource-service-restart': dice.chance(0.4),
    ...(dice.chance(0.15) && { 'blocking-timeout': dice.between(1, 2) }),
    ...(dice.chance(0.2) && { detach: true }),
  };
  void operator.write({ port: master, headers, ...what });
  if (dice.chance(0.12)) timeline.after(dice.between(0, 900), () => operator.cancelOne());
  const steer = (steering, from, to) =>
    timeline.after(dice.between(from, to), () =>
      operator.steer(steering, (all) => all.filter(() => !world.isCalm && dice.chance(0.7))),
    );
  if (dice.chance(0.3)) steer('pause', 0, 1200);
  if (dice.chance(0.6)) steer(dice.pick(['promote', 'promote', 'resume', 'abort']), 300, 5000);
}

function hostMark({ name }) {
  return { host: name, under: [] };
}

export function randomPlan({ dice, rolling, batchSize }) {
  const policies = (dice.chance(0.5) ? GROUPS : GROUPS.toReversed()).map((group) => ({
    [group]: {
      ...((rolling.includes(group) || dice.chance(0.2)) &&
        dice.pick([
          { 'rolling-to-servers': true },
          { 'batch-size': batchSize },
          { 'batch-size': `${33 * batchSize + 1}%` },
        ])),
      ...(dice.chance(0.3) && { canary: dice.pick([1, 1, 2]), ...dice.pick([{}, { 'bake-time': '700ms' }]) }),
      ...dice.pick([{}, {}, { 'max-failed-servers': 1 }, { 'max-failure-percentage': 67 }]),
    },
  }));
  return {
    'in-series': dice.chance(0.5)
      ? policies.map((policy) => ({ 'server-group': policy }))
      : [{ 'concurrent-groups': Object.assign({}, ...policies) }],
    'rollback-across-groups': dice.chance(0.6),
  };
}
