/**
 * All that a run has seen. Times are those of `now()`, and a step that has not happened is absent.
 *
 * - `faults`: `{ kind, host, from, to }`, with what the schedule says of each.
 * - `writes`: `{ name, places, sent, answered, outcome }`. A write adds the system property `name` at each
 *   of its places. `outcome` is `acknowledged`, `failed`, `unknown` or `unanswered`, and `committed` is set
 *   once the write has been seen. `doomed` marks one that cannot succeed. A deploy is a write that also has
 *   `groups`, `brokenOn`, `hash`, and in `kept` the servers that its answer says have taken it. Its name is
 *   its version.
 * - `processes`: `{ server, version, pid }`, and when it said `start`, `up`, `stop` (on SIGTERM) and `exit`,
 *   when the run `killed` it, when it was last `seen` alive, and when it was found `gone`.
 * - `contacts`: `{ host, sent, answered }` for each read that went through the master to a host and back.
 * - `recoveries`: how long each convergence took.
 */
export function emptyHistory(began) {
  return { began, faults: [], writes: [], processes: [], contacts: [], recoveries: [] };
}

export function deploysTo(group, { writes }) {
  return writes.filter(({ groups }) => groups?.includes(group));
}

export function processesOf(server, { processes }) {
  return processes.filter((record) => record.server === server).sort((a, b) => a.start - b.start);
}

/** When a process exited or was killed, though nobody had asked it to stop. */
export function failureOf({ stop, exit, killed }) {
  return killed ?? (stop === undefined ? exit : undefined);
}

/** The faults that ended a host's controller. */
export function crashesOf(host, { faults }) {
  return faults.filter(
    (fault) => fault.host === host && ['kill-controller', 'kill-launcher'].includes(fault.kind),
  );
}
