import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import { duration } from '../terminal/duration.ts';
import { harmless } from '../terminal/harmless.ts';
import { table } from '../terminal/table.ts';

const HEADINGS = 'SERVER STATE DEPLOYMENT VERSION HEALTH PID UPTIME RESTARTS PORTS'.split(' ');
const PROCESS_FACTS = ['pid', 'uptime', 'restarts', 'bound-ports', 'failure', 'next-attempt'];
const RUNTIME = { 'include-runtime': true };

/** A row for each deployment that is enabled, and below the table whatever has failed. */
export async function showStatus(shell: Shell): Promise<void> {
  const [root, all] = await Promise.all([
    shell.read([], 'read-resource', { ...RUNTIME, 'attributes-only': true }),
    shell.children([], 'deployment', RUNTIME),
  ]);
  const server = pick(root, ['name', 'server-state', 'suspend-state', 'running-mode', ...PROCESS_FACTS]);
  const deployments = [...all.values()]
    .filter((deployment) => field(deployment, 'enabled') === true)
    .map((deployment) => pick(deployment, ['name', 'version', 'status', ...PROCESS_FACTS]));
  shell.output.print(shell.json ? shell.format({ ...server, deployments }) : report(server, deployments));
}

function report(server: ValueObject, deployments: readonly ValueObject[]): string {
  const rows = (deployments.length > 0 ? deployments : [{}]).map((deployment) => {
    // A WildFly server's deployments share its one process.
    const process = cell(deployment, 'restarts') ? deployment : server;
    const [uptime, ports] = [cell(process, 'uptime'), field(process, 'bound-ports')];
    return [
      cell(server, 'name'),
      stateOf(server),
      cell(deployment, 'name'),
      cell(deployment, 'version'),
      cell(deployment, 'status').toLowerCase(),
      cell(process, 'pid'),
      uptime && duration(Number(uptime)),
      cell(process, 'restarts'),
      isList(ports) ? ports.map(plainText).join(',') : '',
    ].map((text) => text || '-');
  });
  const failures = deployments.flatMap(failureOf);
  return [
    table([HEADINGS, ...rows]).join('\n'),
    ...(failures.length > 0 ? failures : failureOf(server)),
  ].join('\n\n');
}

function stateOf(server: ValueObject): string {
  if (server['running-mode'] === 'ADMIN_ONLY') return 'admin-only';
  const isSuspended = server['server-state'] === 'running' && server['suspend-state'] !== 'RUNNING';
  return cell(server, isSuspended ? 'suspend-state' : 'server-state').toLowerCase();
}

function failureOf(facts: ValueObject): string[] {
  const [cause, next] = [cell(facts, 'failure'), cell(facts, 'next-attempt')];
  if (!cause) return [];
  return [harmless(`${cell(facts, 'name')}: ${cause.trimEnd()}${next && `\nNext attempt: ${next}`}`)];
}

function cell(facts: ValueObject, name: string): string {
  const value = field(facts, name);
  return value === null ? '' : plainText(value);
}

function pick(resource: Value, names: readonly string[]): ValueObject {
  return Object.fromEntries(names.map((name) => [name, field(resource, name)]));
}
