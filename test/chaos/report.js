import { worstDown } from './checks/rolling.js';
import { seconds } from './clock.js';

const VIOLATIONS_SHOWN = 10;
/** Of each of faults, deploys and small writes. */
const EVENTS_SHOWN = 12;
const OUTCOMES = ['acknowledged', 'failed', 'unknown'];

export function summary(history) {
  const { faults, writes, processes, recoveries } = history;
  const kinds = [...new Set(faults.map(({ kind }) => kind))].sort();
  const tally = (items, key, values) =>
    values.map((value) => `${items.filter((item) => item[key] === value).length} ${value}`).join(', ');
  const outcomes = (isDeploy) =>
    tally(
      writes.filter(({ groups }) => Boolean(groups) === isDeploy),
      'outcome',
      OUTCOMES,
    );
  const mean = recoveries.reduce((sum, time) => sum + time, 0) / recoveries.length;
  const rows = [
    ['faults', faults.length],
    ...kinds.map((kind) => [`  ${kind}`, faults.filter((fault) => fault.kind === kind).length]),
    ['deploys', outcomes(true)],
    ['small writes', outcomes(false)],
    ['server processes', processes.length],
    ['most down in a group', `${worstDown(history)}, counting failed, killed and cut-off servers`],
  ];
  if (recoveries.length > 0)
    rows.push([
      'time to converge',
      `${seconds(mean)} on average, ${seconds(Math.max(...recoveries))} at worst`,
    ]);
  return rows.map(([name, value]) => `${name.padEnd(22)}${value}`).join('\n');
}

/** The violations, and the faults and writes that led up to the first. */
export function violationReport(violations, history) {
  const sorted = violations.toSorted((a, b) => (a.at ?? Infinity) - (b.at ?? Infinity) || 0);
  const moment = sorted[0].at ?? Infinity;
  const latest = (events, count) => inOrder(events.filter(({ at }) => at <= moment)).slice(-count);
  const eventsOf = (isDeploy) =>
    writeEvents({ writes: history.writes.filter(({ groups }) => Boolean(groups) === isDeploy) });
  const recent = [faultEvents(history), eventsOf(true), eventsOf(false)].flatMap((events) =>
    latest(events, EVENTS_SHOWN),
  );
  const more = sorted.length - VIOLATIONS_SHOWN;
  return [
    'Before the first violation:',
    ...lines(recent, history),
    '',
    'Violations:',
    ...sorted.slice(0, VIOLATIONS_SHOWN).map((violation) => line(violation, history)),
    ...(more > 0 ? [`and ${more} more`] : []),
  ].join('\n');
}

/** All that happened, with the time of day that the controllers' logs use. */
export function timeline(history, timeOfDay) {
  const events = [...faultEvents(history), ...writeEvents(history), ...processEvents(history)];
  const dated = events.map(({ at, text }) => ({ at, text: `${timeOfDay(at)}  ${text}` }));
  return `${lines(dated, history).join('\n')}\n`;
}

function faultEvents({ faults }) {
  return faults.flatMap(({ kind, host, server, action, lasts, from, to }) => {
    const name = `${kind} ${server ?? host}${action ? ` (${action})` : ''}`;
    return [{ at: from, text: `FAULT ${name}` }, ...(lasts && to ? [{ at: to, text: `ENDED ${name}` }] : [])];
  });
}

function writeEvents({ writes }) {
  return writes.flatMap((write) => {
    const { name, sent, answered, outcome, failure, warnings } = write;
    const said = failure ?? warnings;
    const answer = `${name} ${outcome}${said ? `: ${JSON.stringify(said).slice(0, 160)}` : ''}`;
    return [
      { at: sent, text: `${name} ${purposeOf(write)}` },
      ...(outcome ? [{ at: answered, text: answer }] : []),
    ];
  });
}

function purposeOf({ groups, brokenOn, allowance, places, port }) {
  if (!groups) return `sent to ${port ?? 'master'} for ${places.map((place) => place || '/').join(' ')}`;
  const broken = brokenOn.length > 0 ? `, broken on ${brokenOn.join(' ')}` : '';
  return `sent for group ${groups.join(' and ')}, allowance ${allowance}${broken}`;
}

function processEvents({ processes }) {
  return processes.flatMap((record) =>
    ['start', 'up', 'stop', 'exit', 'killed']
      .filter((step) => record[step] !== undefined)
      .map((step) => ({
        at: record[step],
        text: `    ${record.server} ${step} ${record.version} (pid ${record.pid})`,
      })),
  );
}

function lines(events, history) {
  return inOrder(events).map((event) => line(event, history));
}

function inOrder(events) {
  return events.toSorted((a, b) => a.at - b.at);
}

function line({ at, text }, { began }) {
  return `${(at === undefined ? 'at the end' : seconds(at - began)).padStart(10)}  ${text}`;
}
