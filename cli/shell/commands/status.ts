import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { describeFailure, OperationFailure } from '../failure.ts';
import { fieldsOf } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Command } from './command.ts';
import { statusReport } from './status-report.ts';

const PROCESS_FACTS = ['pid', 'uptime', 'restarts', 'bound-ports', 'failure', 'next-attempt'];

export const STATUS: Command = {
  name: 'status',
  description: 'Shows every host and server, with versions and health.',
  async run(shell) {
    const names = await shell.childNames([], 'host');
    const hosts = await Promise.all(names.map((name) => readHost(shell, name)));
    shell.output.print(shell.json ? shell.format({ hosts }) : statusReport(hosts));
  },
};

/** A host that cannot answer is reported as such, and hides none of the others. */
async function readHost(shell: Shell, name: string): Promise<ValueObject> {
  try {
    const how = { recursive: true, 'include-runtime': true };
    const servers = await shell.children([['host', name]], 'server', how);
    return { name, failure: null, servers: [...servers].map(serverFacts) };
  } catch (error) {
    if (!(error instanceof OperationFailure)) throw error;
    return { name, failure: describeFailure(field(error.response, 'failure-description')), servers: [] };
  }
}

function serverFacts([name, server]: [string, Value]): ValueObject {
  const deployments = [...fieldsOf(field(server, 'deployment'))];
  return {
    name,
    ...pick(server, ['server-group', 'server-state', ...PROCESS_FACTS]),
    deployments: deployments.filter(([, found]) => field(found, 'enabled') !== false).map(deploymentFacts),
  };
}

function deploymentFacts([name, deployment]: [string, Value]): ValueObject {
  const content = field(deployment, 'content');
  const hash = field(isList(content) ? content[0] : null, 'hash');
  return {
    name,
    hash: hash instanceof Uint8Array ? Buffer.from(hash).toString('hex') : null,
    ...pick(deployment, ['version', 'status', ...PROCESS_FACTS]),
  };
}

function pick(resource: Value, names: readonly string[]): ValueObject {
  return Object.fromEntries(names.map((name) => [name, field(resource, name)]));
}
