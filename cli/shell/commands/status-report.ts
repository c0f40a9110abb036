import { field, isList, type Value } from '../../../shared/values/value.ts';
import { plainText } from '../results.ts';
import { overview } from '../rollouts/report.ts';
import type { Rollout } from '../rollouts/rollout.ts';
import { duration } from '../terminal/duration.ts';
import { harmless } from '../terminal/harmless.ts';
import { table } from '../terminal/table.ts';

const HEADINGS = 'HOST SERVER GROUP STATE DEPLOYMENT VERSION HEALTH PID UPTIME RESTARTS PORTS'.split(' ');
const SHORT_HASH = 8;
const WAITS_SHOWN = 10;

/** A row for each deployment of each server, and below the table whatever has failed or is running. */
export function statusReport(
  hosts: readonly Value[],
  operations: readonly Value[],
  rollouts: readonly Rollout[],
): string {
  // Every row has every cell, so that awk and cut find a column by its number.
  const rows = hosts.flatMap(hostRows).map((row) => HEADINGS.map((_, column) => row[column] || '-'));
  return [
    table([HEADINGS, ...rows]).join('\n'),
    ...hosts.flatMap(hostFailures),
    ...operations.map(change),
    ...(rollouts.length > 0 ? [overview(rollouts)] : []),
  ].join('\n\n');
}

function hostRows(host: Value): string[][] {
  const rows = items(host, 'servers').flatMap(serverRows);
  if (rows.length > 0) return rows.map((row) => [cell(host, 'name'), ...row]);
  return [[cell(host, 'name'), '', '', cell(host, 'failure') && 'UNKNOWN']];
}

function serverRows(server: Value): string[][] {
  const state = cell(server, 'server-state');
  const start = [
    cell(server, 'name'),
    cell(server, 'server-group'),
    state === 'UNKNOWN' ? state : state.toLowerCase(),
  ];
  const rows = items(server, 'deployments').map((deployment) => [
    ...start,
    cell(deployment, 'name'),
    cell(deployment, 'version') || cell(deployment, 'hash').slice(0, SHORT_HASH),
    cell(deployment, 'status').toLowerCase(),
    ...processCells(deployment),
  ]);
  return rows.length > 0 ? rows : [[...start, '', '', '', ...processCells(server)]];
}

function processCells(facts: Value): string[] {
  const uptime = cell(facts, 'uptime');
  const ports = items(facts, 'bound-ports').map(plainText).join(',');
  return [cell(facts, 'pid'), uptime && duration(Number(uptime)), cell(facts, 'restarts'), ports];
}

function hostFailures(host: Value): string[] {
  const name = cell(host, 'name');
  const ofServers = items(host, 'servers').flatMap((server) => {
    const place = `${name}/${cell(server, 'name')}`;
    const ofDeployments = items(server, 'deployments').flatMap((deployment) =>
      failure(`${place}, ${cell(deployment, 'name')}`, deployment),
    );
    // A server's own failure mostly repeats that of a deployment.
    return ofDeployments.length > 0 ? ofDeployments : failure(place, server);
  });
  return [...failure(name, host), ...ofServers];
}

function failure(place: string, facts: Value): string[] {
  const [cause, next] = [cell(facts, 'failure'), cell(facts, 'next-attempt')];
  if (!cause) return [];
  const lines = [`${place}: ${cause.trimEnd()}`, ...(next ? [`Next attempt: ${next}`] : [])];
  return [harmless(lines.join('\n'))];
}

function change(operation: Value): string {
  const text = (name: string): string => cell(operation, name);
  const state = text('execution-status') + (text('cancelled') === 'true' ? ', cancelled' : '');
  const waits = items(operation, 'waiting-for').map(
    (wait) => `  waits for ${cell(wait, 'what')} (${duration(Number(cell(wait, 'waiting-time')))})`,
  );
  const lines = [
    `Running for ${duration(Number(text('running-time')))}: ${text('address')}:${text('operation')} by ${text('caller')}`,
    `  id ${text('id')}, ${state}`,
    ...waits.slice(0, WAITS_SHOWN),
    ...(waits.length > WAITS_SHOWN ? [`  and for ${waits.length - WAITS_SHOWN} more`] : []),
  ];
  return harmless(lines.join('\n'));
}

function cell(facts: Value, name: string): string {
  const value = field(facts, name);
  return value === null ? '' : plainText(value);
}

function items(facts: Value, name: string): readonly Value[] {
  const value = field(facts, name);
  return isList(value) ? value : [];
}
