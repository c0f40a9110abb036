import { formatAddress, hostOf } from '../model/address.ts';
import type {
  OperationDefinition,
  OperationKind,
  OperationResult,
  Place,
  ResourceDefinition,
} from '../model/definition.ts';
import { type Answer, type Operation, OperationError } from '../model/operation.ts';
import { type Resource, resourceAt } from '../model/resource.ts';
import type { HostAccess, Scope } from '../model/scope.ts';
import { conformFields } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { operationNamed } from './catalogue.ts';
import { choices, noSuchResource, noSuchType } from './errors.ts';
import { ANY, type Declaration, declarationAt, hasWildcard, placeAt, vacantPlace } from './places.ts';
import { changeWarnings, idleWarnings, strayWarnings, withWarnings } from './warnings.ts';
import { entry, readEveryHost, readMatches } from './wildcards.ts';

/** What `prepare` gave for each request, which is known by its Operation object. */
const prepared = new WeakMap<Operation, ValueObject>();

/** Runs one operation other than a composite. The tree that it returns is yet to be validated. */
export async function runOperation(
  root: ResourceDefinition,
  tree: Resource,
  operation: Operation,
  scope: Scope,
): Promise<OperationResult> {
  const { address } = operation;
  const host = hostOf(address);
  if (scope.hosts && host !== undefined && host !== ANY) return askHost(scope.hosts, host, operation);

  const top: Place = { tree, address: [], resource: tree, definition: root, scope };
  const declaration = declarationAt(root, address);
  if (hasWildcard(address)) return runOnMatches(top, declaration, operation);

  const definition = operationNamed(declaration, operation.name);
  if (definition.describes) return run({ ...top, ...declaration }, operation);
  return run(operation.name === 'add' ? vacantPlace(top, declaration) : placeAt(top, address), operation);
}

/** An operation that is not declared counts as a read, since running it gives only the refusal. */
export function kindOf(root: ResourceDefinition, operation: Operation): OperationKind {
  try {
    return operationNamed(declarationAt(root, operation.address), operation.name).kind;
  } catch (error) {
    if (error instanceof OperationError) return 'read';
    throw error;
  }
}

function askHost(hosts: HostAccess, host: string, operation: Operation): Promise<Answer> {
  if (hosts.names().includes(host)) return hosts.execute(host, operation);
  throw noSuchResource([['host', host]], `No host of that name is connected. ${choices(hosts.names())}`);
}

async function runOnMatches(top: Place, declaration: Declaration, operation: Operation): Promise<Answer> {
  const { name, address } = operation;
  const everyHost = hostOf(address) === ANY;
  const kind = kindOf(top.definition, operation);
  if (kind !== 'read') {
    const advice = `Only reads take '*' for a name: name the one resource to run '${name}' on.`;
    throw everyHost
      ? noSuchType(address, advice)
      : new OperationError(`${formatAddress(address)}: ${advice}`);
  }

  const definition = operationNamed(declaration, name);
  // Of the descriptions, WildFly gives only this one in the shape of a wildcard's result.
  if (definition.describes && name !== 'read-resource-description')
    return run({ ...top, ...declaration }, operation);
  if (everyHost && top.scope.hosts) return readEveryHost(top.scope.hosts, operation);
  if (definition.describes)
    return { result: [entry(address, await run({ ...top, ...declaration }, operation))] };
  return readMatches(top, address, (place) => run(place, operation));
}

async function run(place: Place, operation: Operation): Promise<OperationResult> {
  const definition = operationNamed(place, operation.name);
  const parameters = await parametersOf(operation, definition, place.scope);
  const result = withProcessState(await definition.run(place, parameters), place);
  if (definition.kind === 'read') return result;

  const { address } = place;
  const [before, after] = [place.tree, result.tree ?? place.tree].map((tree) => resourceAt(tree, address));
  return withWarnings(result, [
    ...strayWarnings(operation, definition),
    ...(operation.name === 'add' ? [] : idleWarnings(parameters, definition)),
    ...changeWarnings(place.definition, address, before, after),
  ]);
}

async function parametersOf(
  operation: Operation,
  definition: OperationDefinition,
  scope: Scope,
): Promise<ValueObject> {
  const declared = definition.parameters ?? {};
  const defaults = Object.entries(operation.name === 'add' ? {} : declared).flatMap(([name, parameter]) =>
    parameter.default === undefined ? [] : [[name, parameter.default] as const],
  );
  const parameters = { ...Object.fromEntries(defaults), ...conformFields(operation.parameters, declared) };
  if (!definition.prepare) return parameters;
  const ready = prepared.get(operation) ?? (await definition.prepare(parameters, scope));
  prepared.set(operation, ready);
  return ready;
}

function withProcessState(result: OperationResult, { tree, address, scope }: Place): OperationResult {
  const [host, [type, server] = []] = address;
  if (host?.[0] !== 'host' || type !== 'server' || server === undefined) return result;
  const exists = resourceAt(tree, [host, ['server-config', server]]);
  if (!exists || !scope.servers?.status(server).restartRequired) return result;
  return { ...result, headers: { ...result.headers, 'process-state': 'restart-required' } };
}
