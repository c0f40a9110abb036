import { parseAddress } from '../../../shared/engine/request.ts';
import { type Address, formatAddress, serverOf } from '../../../shared/model/address.ts';
import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { millisecondsIn, operationsOn, waitsIn } from '../active-operations.ts';
import { describeFailure, succeeded } from '../failure.ts';
import { fieldsOf, plainText } from '../results.ts';
import { hasEnded, readRollouts } from '../rollouts/rollout.ts';
import type { Shell } from '../shell.ts';
import type { Command } from './command.ts';
import { statusReport } from './status-report.ts';

const PROCESS_FACTS = ['pid', 'uptime', 'restarts', 'bound-ports', 'failure', 'next-attempt'];
const SERVER_FACTS = ['server-group', 'server-state', ...PROCESS_FACTS];
const DEPLOYMENT_FACTS = ['name', 'enabled', 'content', 'version', 'status', ...PROCESS_FACTS];
/** How long a slave gets to answer. It may be frozen, and not yet given up. */
const PATIENCE_SECONDS = 4;

interface Match {
  readonly server: string;
  readonly facts: Value;
}

export const STATUS: Command = {
  name: 'status',
  description: 'Shows every host and server, with versions and health, and the changes that are running.',
  async run(shell) {
    const [connected, connections, ownHost] = await Promise.all([
      shell.childNames([], 'host'),
      readChildren(shell, [['core-service', 'management']], 'host-connection').then(childrenIn),
      shell.read([], 'read-attribute', { name: 'local-host-name' }).then(plainText),
    ]);
    const cutOff = [...connections].filter(([, host]) => field(host, 'cut-off-since') !== null);
    const names = [...new Set([...connected, ...cutOff.map(([name]) => name)])].sort();
    const [operations, all = [], ...hosts] = await Promise.all([
      readChanges(shell, ownHost),
      readRollouts((operation) => shell.execute(operation)),
      ...names.map((name) => readHost(shell, name, connections.get(name) ?? null, name === ownHost)),
    ]);
    const rollouts = all.filter((rollout) => !hasEnded(rollout));
    const facts = { hosts, operations, rollouts: rollouts.map((rollout) => rollout.facts) };
    shell.output.print(shell.json ? shell.format(facts) : statusReport(hosts, operations, rollouts));
  },
};

/** A host that cannot answer is reported as such, and hides none of the others. */
async function readHost(shell: Shell, name: string, connection: Value, isOwn: boolean): Promise<ValueObject> {
  const since = field(connection, 'cut-off-since');
  const known = field(connection, 'servers');
  const unknown = (failure: string): ValueObject => ({
    name,
    failure,
    'cut-off-since': since,
    servers: (isList(known) ? known : []).map((server) =>
      serverFacts(
        plainText(field(server, 'name')),
        { 'server-group': field(server, 'group'), 'server-state': 'UNKNOWN' },
        [],
      ),
    ),
  });
  if (since !== null) {
    const outlook = field(connection, 'presence') === 'expected' ? 'wait for it' : 'go on without it';
    return unknown(
      `cut off since ${plainText(since)}. Its servers may still be running. Changes ${outlook}.`,
    );
  }

  const headers: ValueObject = isOwn ? {} : { 'blocking-timeout': PATIENCE_SECONDS };
  const every: Address = [
    ['host', name],
    ['server', '*'],
  ];
  const responses = await Promise.all([
    query(shell, every, SERVER_FACTS, headers),
    query(shell, [...every, ['deployment', '*']], DEPLOYMENT_FACTS, headers),
  ]);
  const failed = responses.find((response) => !succeeded(response));
  if (failed) return unknown(`not answering. ${describeFailure(field(failed, 'failure-description'))}`);
  const [servers = [], deployments = []] = responses.map(matchesIn);
  const factsOf = ({ server, facts }: Match): ValueObject =>
    serverFacts(
      server,
      facts,
      deployments.filter((each) => each.server === server),
    );
  const sorted = servers.toSorted((a, b) => (a.server < b.server ? -1 : 1));
  return { name, failure: null, 'cut-off-since': null, servers: sorted.map(factsOf) };
}

/** A host knows all that is selected, so no JVM is asked, and one that hangs holds nothing up. */
function query(
  shell: Shell,
  address: Address,
  select: readonly string[],
  headers: ValueObject,
): Promise<ValueObject> {
  return shell.execute({ address, name: 'query', parameters: { select }, headers });
}

function matchesIn(response: ValueObject): Match[] {
  const entries = field(response, 'result');
  return (isList(entries) ? entries : []).map((entry) => ({
    server: serverOf(parseAddress(field(entry, 'address'))) ?? '',
    facts: field(entry, 'result'),
  }));
}

async function readChanges(shell: Shell, host: string): Promise<ValueObject[]> {
  const active = childrenIn(await readChildren(shell, operationsOn(host), 'active-operation'));
  return [...active]
    .filter(([, operation]) => field(operation, 'read-only') === false)
    .map(([id, operation]) => ({
      id,
      address: formatAddress(parseAddress(field(operation, 'address'))),
      ...pick(operation, ['operation', 'caller', 'execution-status', 'cancelled']),
      'running-time': millisecondsIn(field(operation, 'running-time')),
      'waiting-for': waitsIn(field(operation, 'waiting-for')).map(({ what, host, milliseconds }) => ({
        what,
        host,
        'waiting-time': milliseconds,
      })),
    }))
    .sort((a, b) => b['running-time'] - a['running-time']);
}

function readChildren(shell: Shell, address: Address, type: string): Promise<ValueObject> {
  const parameters = { 'child-type': type, recursive: true, 'include-runtime': true };
  return shell.execute({ address, name: 'read-children-resources', parameters, headers: {} });
}

function childrenIn(response: ValueObject): Map<string, Value> {
  return fieldsOf(field(response, 'result'));
}

function serverFacts(name: string, server: Value, deployments: readonly Match[]): ValueObject {
  return {
    name,
    ...pick(server, SERVER_FACTS),
    deployments: deployments.filter(({ facts }) => field(facts, 'enabled') !== false).map(deploymentFacts),
  };
}

function deploymentFacts({ facts: deployment }: Match): ValueObject {
  const content = field(deployment, 'content');
  const hash = field(isList(content) ? content[0] : null, 'hash');
  return {
    name: field(deployment, 'name'),
    hash: hash instanceof Uint8Array ? Buffer.from(hash).toString('hex') : null,
    ...pick(deployment, ['version', 'status', ...PROCESS_FACTS]),
  };
}

function pick(resource: Value, names: readonly string[]): ValueObject {
  return Object.fromEntries(names.map((name) => [name, field(resource, name)]));
}
