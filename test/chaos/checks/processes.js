import { crashesOf, deploysTo, processesOf } from '../history.js';
import { groupOf, hostOf, SERVERS } from '../layout.js';
import { silencesOf } from './silences.js';

/** No process of a server starts while an earlier one is known to be alive. */
export function checkSingleProcess(history) {
  return SERVERS.flatMap((server) =>
    processesOf(server, history).flatMap((record, index, all) => {
      const rival = all.slice(0, index).find(({ seen }) => seen > record.start);
      if (!rival) return [];
      return [
        { at: record.start, text: `Server ${server} ran twice: as ${named(rival)} and ${named(record)}.` },
      ];
    }),
  );
}

/**
 * A process ends only because the run killed it, because its version is broken, or for a deployment:
 * - its own version did not commit, so it is rolled back, or
 * - a later deploy to its group has been sent, and has committed or is still unanswered.
 * Its successor then has another version. Where a controller's crash or a silence has interrupted the later
 * deploy, the stop may come after the answer, and the same version may come back.
 */
export function checkRestarts(history) {
  return SERVERS.flatMap((server) => {
    const host = hostOf(server);
    const deploys = deploysTo(groupOf(server), history);
    const interruptions = [
      ...crashesOf(host, history),
      ...crashesOf('master', history),
      ...silencesOf(host, history),
    ];
    return processesOf(server, history).flatMap((record, index, all) => {
      const fault = faultOf(record, all[index + 1], deploys, interruptions);
      const at = record.stop ?? record.exit ?? record.gone;
      return fault ? [{ at, text: `On ${server}, ${named(record)} ${fault}.` }] : [];
    });
  });
}

function faultOf(record, successor, deploys, interruptions) {
  const { server, version, stop, exit, gone, killed } = record;
  const own = deploys.find(({ name }) => name === version);
  if (stop === undefined) {
    if (killed !== undefined || own.brokenOn.includes(server)) return undefined;
    return (exit ?? gone) !== undefined && 'died, though the run did not kill it';
  }
  if (!own.committed) return undefined;

  const later = deploys.filter(({ sent }) => sent > own.sent && sent < stop);
  const isInterrupted = (since, until) => interruptions.some(({ from, to }) => from <= until && to >= since);
  if (successor?.version === version) {
    const cause = later.find(({ committed }) => committed) ?? later.at(-1);
    if (cause && isInterrupted(cause.sent, cause.committed ? successor.start : cause.answered))
      return undefined;
    return 'was stopped only to start the same version again';
  }
  const isCause = ({ name, committed, sent, answered }) =>
    committed || stop < answered || (successor?.version === name && isInterrupted(sent, answered));
  return !later.some(isCause) && 'was stopped with no deployment as the cause';
}

function named({ version, pid }) {
  return `${version} (pid ${pid})`;
}
