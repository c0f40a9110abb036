// What a real run does, found by watching it, in the terms of a dry run's report.
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { difference } from '../../../shared/diff/difference.ts';
import { World } from '../../simulation/world/world.ts';
import { BAKE_TIME } from './requests.ts';

export const CALLER = { user: 'operator', realm: '', origin: '' };

/** The simulation's operator knows only writes of its own, so here nobody listens to the world. */
export function worldOf(seed) {
  return Object.assign(new World(seed, {}), { operator: new Proxy({}, { get: () => () => undefined }) });
}

/** All that a dry run must leave alone. Trees and processes are to be compared by identity. */
export function stateOf({ master, machines, tables }) {
  return {
    domain: master.disk.revisions.at(-1).tree,
    hosts: new Map(machines.map(({ name, disk }) => [name, disk.hostTree])),
    processes: new Map([...tables].map(([server, table]) => [server, table.serving])),
    rest: JSON.stringify(
      machines.map(({ disk, running }) => [
        disk.journal,
        [...disk.content],
        running?.host.registration().pending,
      ]),
    ),
  };
}

export async function observe(world, request) {
  const { master, timeline } = world;
  const before = stateOf(world);
  const events = [];
  const response = await master.running.domain.management.execute(request, CALLER, (progress) =>
    events.push({ ...progress, time: timeline.time }),
  );
  const after = stateOf(world);
  const hosts = [...before.hosts.keys()].sort();
  const changes = [
    ...difference(DOMAIN, before.domain, after.domain),
    ...hosts.flatMap((host) =>
      difference(HOST, before.hosts.get(host), after.hosts.get(host), [['host', host]]),
    ),
  ];
  const fates = new Map(events.map(({ server, state }) => [server, state]));
  for (const [server, process] of before.processes) {
    if (process && after.processes.get(server) !== process) fates.set(server, 'new process');
  }
  return { response, changes, fates: Object.fromEntries(fates), order: orderOf(events, timeline.time) };
}

function orderOf(events, end) {
  const groups = new Map();
  for (const { group, host, server, state, time } of events.filter(({ state }) => state !== 'waiting')) {
    const own = groups.get(group) ?? { group, start: time, batches: [], moving: 0, rested: time };
    groups.set(group, own);
    if (state !== 'updating') Object.assign(own, { moving: own.moving - 1, rested: time });
    else if (own.moving++ > 0) own.batches.at(-1).push(`${host}/${server}`);
    else {
      if (time - own.rested >= BAKE_TIME) own.bakesAfter = own.batches.length;
      own.batches.push([`${host}/${server}`]);
    }
  }
  const starts = [...new Set([...groups.values()].map(({ start }) => start))];
  const order = [...groups.values()].map(({ group, start, batches, bakesAfter }) => ({
    group,
    step: starts.indexOf(start) + 1,
    batches,
    bakesAfter,
  }));
  return { groups: order, bakes: end - (starts[0] ?? end) >= BAKE_TIME };
}
