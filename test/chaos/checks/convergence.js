import { deploysTo, failureOf, processesOf } from '../history.js';
import { GROUPS, serversIn } from '../layout.js';

/**
 * All hosts are connected, each group has the content of its last committed deploy, and every server
 * serves that version. The one exception is a server that has tried the version and failed on it, because
 * it is broken there or the run killed the process, and that no answer has reported as updated. That server
 * serves an earlier committed version.
 */
export function checkConvergence(history, survey) {
  const faults = [
    ...survey.away.map((host) => `The master cannot reach ${host}.`),
    ...GROUPS.flatMap((group) => groupFaults(group, history, survey)),
  ];
  return faults.map((text) => ({ text }));
}

function groupFaults(group, history, { hashes, answers }) {
  const committed = deploysTo(group, history).filter((deploy) => deploy.committed);
  const last = committed.at(-1);
  if (!last || hashes[group] !== last.hash)
    return [`Group ${group} does not have the content of its last committed deploy, ${last?.name}.`];

  return serversIn(group).flatMap((server) => {
    const version = answers[server]?.version;
    if (version === last.name) return [];
    if (hasFailedOn(last, server, history) && committed.some(({ name }) => name === version)) return [];
    return [`Server ${server} serves ${version ?? 'nothing'}, but ${last.name} is committed.`];
  });
}

function hasFailedOn(deploy, server, history) {
  const tried = processesOf(server, history).findLast(({ version }) => version === deploy.name);
  return tried !== undefined && failureOf(tried) !== undefined && !deploy.kept.includes(server);
}
