import { INTERFACE } from '../../definitions/interface.ts';
import { settableAttributes, textOf } from '../../engine/attributes.ts';
import { cutOffHosts, cutOffNotice } from '../../engine/cut-off.ts';
import { nameOf } from '../../engine/places.ts';
import { parseAddress } from '../../engine/request.ts';
import { withWarnings } from '../../engine/warnings.ts';
import { Refusal } from '../../errors.ts';
import { type Address, formatAddress, hostOf } from '../../model/address.ts';
import type { OperationDefinition, Place } from '../../model/definition.ts';
import { type Answer, OperationError } from '../../model/operation.ts';
import { resource } from '../../model/resource.ts';
import type { HostAccess } from '../../model/scope.ts';
import { addressOf } from '../../spec/interfaces.ts';
import { Resolved } from '../../spec/resolved.ts';
import { resolveExpression } from '../../values/expressions.ts';
import { Expression, field, isList, isObject, type Value, type ValueObject } from '../../values/value.ts';

const ON_EXPRESSION = {
  kind: 'read',
  parameters: { expression: { type: 'STRING', description: 'The expression.', expressions: true, min: 1 } },
  reply: { type: 'STRING', description: 'Its value.', required: false },
} as const;

const RUNNING = ['running', 'restart-required', 'reload-required'];

export const RESOLVE_EXPRESSION: OperationDefinition = {
  ...ON_EXPRESSION,
  description: "Resolves an expression with the host controller's own properties and environment.",
  runtimeOnly: true,
  run: (place, { expression = null }) => ({
    result: expression instanceof Expression ? resolveOnHost(place, expression.text) : expression,
  }),
};

export const RESOLVE_ON_DOMAIN: OperationDefinition = {
  ...ON_EXPRESSION,
  description: "Resolves an expression on every running server. The values are under 'server-groups'.",
  gathers: true,
  run: resolveOnServers,
};

export const RESOLVE_INTERNET_ADDRESS: OperationDefinition = {
  description: 'Finds the address that an interface with these criteria would have on this host.',
  kind: 'read',
  runtimeOnly: true,
  parameters: settableAttributes(INTERFACE),
  reply: { type: 'STRING', description: 'The address.' },
  run: (place, criteria) => {
    if (Object.keys(criteria).length === 0) throw new OperationError('Give a criterion, such as nic=eth0.');
    const { nics, properties } = place.scope.machine;
    const source = new Resolved(resource(criteria), place.address, (text) => resolveOnHost(place, text));
    return { result: addressOf(source, { hostName: nameOf(place), nics, properties }) };
  },
};

function resolveOnHost({ scope: { machine } }: Place, text: string): string {
  return resolveExpression(text, machine.properties, machine.environment);
}

interface RunningServer {
  readonly group: string;
  readonly host: string;
  readonly name: string;
}

async function resolveOnServers({ address, scope }: Place, parameters: ValueObject): Promise<Answer> {
  const { hosts } = scope;
  if (!hosts) throw new OperationError('Servers cannot be asked as a step of a change. Send this alone.');
  const named = hostOf(address);
  const isMeant = (host: string): boolean => named === undefined || named === host || named === '*';
  const asked = hosts.names().filter(isMeant);
  const cutOff = cutOffHosts(scope).filter(({ name }) => isMeant(name));
  const servers = (await Promise.all(asked.map((host) => runningServers(hosts, host)))).flat();
  const results = await Promise.all(servers.map((server) => resolveOnServer(hosts, server, parameters)));
  const serverGroups = servers.reduce<ValueObject>((groups, { group, host, name }, index) => {
    const response = { outcome: 'success', result: results[index] ?? null };
    return withNested(groups, [group, 'host', host, name], { response });
  }, {});
  const answer = { result: null, ...(servers.length > 0 && { serverGroups }) };
  return withWarnings<Answer>(
    answer,
    cutOff.map((host) => cutOffNotice(host, scope)),
  );
}

async function runningServers(hosts: HostAccess, host: string): Promise<RunningServer[]> {
  const parameters = { select: ['server-group', 'server-state'] };
  const address = serverAddress(host, '*');
  const { result } = await hosts.execute(host, { name: 'query', address, parameters, headers: {} });
  return (isList(result) ? result : []).flatMap((entry) => {
    const server = field(entry, 'result');
    const name = parseAddress(field(entry, 'address')).at(-1)?.[1] ?? '';
    const isRunning = RUNNING.includes(textOf(server, 'server-state') ?? '');
    return isRunning ? [{ group: textOf(server, 'server-group') ?? '', host, name }] : [];
  });
}

async function resolveOnServer(
  hosts: HostAccess,
  { host, name }: RunningServer,
  parameters: ValueObject,
): Promise<Value> {
  const address = serverAddress(host, name);
  try {
    const answer = await hosts.execute(host, {
      name: 'resolve-expression',
      address,
      parameters,
      headers: {},
    });
    return answer.result ?? null;
  } catch (error) {
    throw error instanceof Refusal
      ? new OperationError(`${formatAddress(address)}: ${error.message}`)
      : error;
  }
}

function serverAddress(host: string, server: string): Address {
  return [
    ['host', host],
    ['server', server],
  ];
}

function withNested(outer: Value, [key, ...rest]: readonly string[], leaf: ValueObject): ValueObject {
  if (key === undefined) return leaf;
  return { ...(isObject(outer) && outer), [key]: withNested(field(outer, key), rest, leaf) };
}
