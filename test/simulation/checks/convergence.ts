import { changesBetween } from '../../../shared/model/changes.ts';
import { versionIn } from '../world/models.ts';

/** Names the first thing that keeps the domain from being at rest on its committed model. */
export function unrest(world, operator) {
  if (operator.isWaiting) return 'A request has no answer.';
  for (const machine of world.machines) {
    const found = unrestOfHost(world, machine);
    if (found) return `Host ${machine.name} ${found}.`;
  }
  for (const table of world.tables.values()) {
    const found = unrestOfServer(world, operator, table);
    if (found) return `Server ${table.server} ${found}.`;
  }
  return undefined;
}

function unrestOfHost({ master }, { name, running, servers, disk }) {
  if (!running) return 'has not started';
  const { host, domain, activities } = running;
  const { revision, tree } = master.disk.revisions.at(-1);
  if (!master.running?.domain.hostNames.includes(name)) return 'is not connected';
  if (host.domain.revision !== revision) return `has revision ${host.domain.revision}, not ${revision}`;
  const [activity] = activities.list();
  if (activity)
    return `is busy with ${activity.subject.name}, waiting for [${activity.waits.map(({ what }) => what)}]`;
  const { pending, servers: reports } = host.registration();
  if (pending.length > 0 || !host.isIdle(true) || !domain.isIdle) return 'holds a change';
  if ([...servers, '/host'].some((key) => host.fleet.locks.isHeld(key))) return 'holds a lock';
  const unsettled = reports.find(({ progress }) => progress !== 'settled');
  if (unsettled) return `has ${unsettled.name} ${unsettled.progress}`;
  if (changesBetween(tree, host.domain.tree).length > 0)
    return "has another domain under the master's revision";
  if (changesBetween(disk.hostTree, host.fleet.options.committed.model.host).length > 0)
    return 'has a change that is not in its file';
  return undefined;
}

function unrestOfServer(world, operator, table) {
  const { server, host, serving, live } = table;
  const machine = world.machine(host);
  const driven = machine.running.host.fleet.server(server);
  const { state, spec } = driven.status();
  const wanted = operator.wanted.get(server);
  const isRouted = world.balancer?.inRotation.has(server);
  if (world.balancer && server[0] === 'a' && isRouted !== (driven.serving()?.state === 'ready'))
    return `is ${state}, and ${isRouted ? 'in' : 'out of'} rotation`;
  if (state === 'stopped') {
    if (live.size > 0) return 'is stopped, and has a process';
    return wanted === 'running' ? 'is stopped' : undefined;
  }
  // A full disk cannot keep the operator's stop for the next controller.
  if (wanted === 'stopped' && !machine.disk.hasBeenFull) return 'runs, though it was stopped';
  if (driven.trial()) return 'is on trial';

  const version = Number(spec.deployments[0].content.hash);
  if (!table.flawOf(version) && (state !== 'started' || serving?.version !== version)) return `is ${state}`;
  const versions = world.master.disk.revisions.map(({ tree }) => versionIn(tree, server[0]));
  const committed = versions.at(-1);
  if (!versions.includes(version)) return `runs v${version}, which was never committed`;
  if (version === committed || table.failedOn.has(committed) || operator.knowsLeftBehind(server, committed))
    return undefined;
  return `runs v${version}, not v${committed}`;
}
