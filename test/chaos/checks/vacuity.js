/** What a run lacks for its passing to mean something. */
export function gapsIn({ writes, faults, processes }) {
  const deploys = writes.filter(({ groups }) => groups);
  const isHit = ({ sent, answered }) => faults.some(({ from, to }) => from < answered && to > sent);
  const isAcknowledged = ({ outcome }) => outcome === 'acknowledged';
  const shown = {
    'no deploy was acknowledged': deploys.some(isAcknowledged),
    'no deploy failed': deploys.some(({ outcome }) => outcome === 'failed'),
    'no small write was acknowledged': writes.some((write) => !write.groups && isAcknowledged(write)),
    'no fault met a deploy': deploys.some(isHit),
    'no process was replaced': processes.some(({ stop }) => stop !== undefined),
  };
  return Object.keys(shown).filter((gap) => !shown[gap]);
}
