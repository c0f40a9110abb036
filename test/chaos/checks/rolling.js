import { failureOf, processesOf } from '../history.js';
import { GROUPS, hostOf, serversIn } from '../layout.js';
import { silencesOf } from './silences.js';

/**
 * Every deploy of the run is rolling, so a group may have one server down by Reeve's own doing.
 *
 * A server is down from the moment that its serving process gets SIGTERM or dies, until another listens.
 * Such an outage counts against the one, whether it is for a rollout, a rollback or a host's catching up.
 * It stops counting, for the rest of that outage alone, at the first moment when
 * - a process of that server fails, or the run kills it, or
 * - the master may take the server's host for lost, which leaves the server in mid-change.
 * Nothing else excuses it: no short fault, no crash of the master, and no allowance of failures.
 */
export function checkRolling(history) {
  return GROUPS.flatMap((group) => {
    const counted = outagesIn(group, history)
      .map((outage) => ({ ...outage, to: Math.min(outage.to, outage.excused) }))
      .filter(({ from, to }) => from < to);
    return crowds(counted)
      .filter(({ servers }) => servers.length > 1)
      .map(({ at, servers }) => ({ at, text: `Group ${group} had ${servers.join(' and ')} down at once.` }));
  });
}

/** The most servers of one group that were down at once, for whatever reason. */
export function worstDown(history) {
  const all = GROUPS.flatMap((group) => crowds(outagesIn(group, history)));
  return all.reduce((worst, { servers }) => Math.max(worst, servers.length), 0);
}

/** Who is down at the start of each outage. */
function crowds(outages) {
  return outages.map(({ from: at }) => ({
    at,
    servers: outages.filter(({ from, to }) => from <= at && at < to).map(({ server }) => server),
  }));
}

function outagesIn(group, history) {
  return serversIn(group).flatMap((server) => {
    const processes = processesOf(server, history);
    const failures = processes.flatMap((record) => failureOf(record) ?? []);
    const silences = silencesOf(hostOf(server), history);
    const serving = processes.filter(({ up }) => up !== undefined);

    return serving.flatMap(({ stop, exit, killed, gone }, index) => {
      const from = Math.min(...[stop, exit, killed, gone].map((time) => time ?? Infinity));
      const to = serving[index + 1]?.up ?? Infinity;
      const excused = Math.min(
        ...failures.filter((time) => time >= from),
        ...silences.filter((silence) => silence.to > from).map((silence) => silence.from),
      );
      return from < to ? [{ server, from, to, excused }] : [];
    });
  });
}
