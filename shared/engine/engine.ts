import { Cancelled } from '../activities.ts';
import { type Address, formatAddress, hostOf } from '../model/address.ts';
import type {
  OperationDefinition,
  OperationKind,
  OperationResult,
  Place,
  ResourceDefinition,
} from '../model/definition.ts';
import type { KnownHost } from '../model/known-hosts.ts';
import { type Answer, type Operation, OperationError } from '../model/operation.ts';
import { type Resource, resourceAt } from '../model/resource.ts';
import type { HostAccess, Scope } from '../model/scope.ts';
import { unlessServerless } from '../operations/server-relay/every-host.ts';
import { isGlobalRead, isInsideServer } from '../operations/server-relay/reach.ts';
import { conformFields } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { attributePath } from './attribute-path.ts';
import { textOf } from './attributes.ts';
import { operationNamed } from './catalogue.ts';
import { cutOffError, cutOffHost, cutOffNotice, isKnownToMaster, STAND_IN, standIn } from './cut-off.ts';
import { choices, isMissing, noSuchResource, noSuchType } from './errors.ts';
import { isForeign, requireKnownSubsystem } from './foreign.ts';
import {
  type Declaration,
  declarationAt,
  declarationsAt,
  hasWildcard,
  isWildcard,
  placeAt,
  vacantPlace,
} from './places.ts';
import { changeWarnings, idleWarnings, strayWarnings, withWarnings } from './warnings.ts';
import { entry, readEveryHost, readMatches } from './wildcards.ts';

/** What `prepare` gave for each request, which is known by its Operation object. */
const prepared = new WeakMap<Operation, ValueObject>();

const ABSENT_HOST: ResourceDefinition = {
  type: 'host',
  description: 'A host that is not connected, of which nothing is known.',
  attributes: {},
  fixed: true,
};

/** Runs one operation other than a composite. The tree that it returns is yet to be validated. */
export async function runOperation(
  root: ResourceDefinition,
  tree: Resource,
  operation: Operation,
  scope: Scope,
): Promise<OperationResult> {
  const { address } = operation;
  const top: Place = { tree, address: [], resource: tree, definition: root, scope };
  const host = hostOf(address);
  if (scope.hosts && host !== undefined && !isWildcard(host)) {
    const definition = declared(root, operation);
    const isConnected = scope.hosts.names().includes(host);
    if (isConnected && !definition?.gathers) return askHost(scope, scope.hosts, host, operation);
    const needsNoHost = address.length === 1 && (!definition || definition.describes);
    const cutOff = isConnected ? undefined : cutOffHost(scope, host);
    if (cutOff && !(needsNoHost && definition)) return answerFor(cutOff, operation, scope);
    if (!isConnected && !needsNoHost) throw notConnected(scope.hosts, address);
    if (!isConnected && definition) return run({ ...top, address, definition: ABSENT_HOST }, operation);
  }

  // What lies inside a WildFly server is known only to that server.
  const { hosts } = scope;
  const mayBeWildFlys = isInsideServer(operation) && isGlobalRead(operation.name);
  if (hosts && isWildcard(host ?? '') && mayBeWildFlys && !declared(root, operation)) {
    return readEveryHost(scope, operation, (each, read) =>
      unlessServerless(scope, read, askHost(scope, hosts, each, read)),
    );
  }

  const subsystem = address.slice(0, 2);
  if (subsystem[1]?.[0] === 'subsystem' && !hasWildcard(subsystem)) {
    if (isForeign(declarationAt(root, subsystem).definition)) requireKnownSubsystem(tree, subsystem);
  }
  const declaration = declarationAt(root, address);
  const isOnOneHost = !isWildcard(host ?? '');
  if (isOnOneHost && declaration.definition.operations?.[operation.name]?.addressOnly)
    return run({ ...top, ...declaration }, operation);
  if (hasWildcard(address)) return runOnMatches(top, declaration, operation);

  const definition = operationNamed(declaration, operation.name);
  if (definition.describes || definition.gathers) return run({ ...top, ...declaration }, operation);
  if (operation.name === 'add') return run(vacantPlace(top, declaration), operation);
  // An attribute that no such resource has is the graver fault, and must not read as "add it first".
  const attribute = definition.onAttribute ? textOf(operation.parameters, 'name') : undefined;
  if (attribute && !isForeign(declaration.definition)) attributePath(declaration, attribute);
  return run(placeAt(top, address), operation);
}

/** An operation that is not declared counts as a read, since running it gives only the refusal. */
export function kindOf(root: ResourceDefinition, operation: Operation): OperationKind {
  return declared(root, operation)?.kind ?? 'read';
}

function declared(root: ResourceDefinition, operation: Operation): OperationDefinition | undefined {
  try {
    return operationNamed(declarationAt(root, operation.address), operation.name);
  } catch (error) {
    if (error instanceof OperationError) return undefined;
    throw error;
  }
}

/** A read that loses its host on the way is answered like one that comes a moment later. */
async function askHost(scope: Scope, hosts: HostAccess, host: string, operation: Operation): Promise<Answer> {
  try {
    return await hosts.execute(host, operation);
  } catch (error) {
    const cutOff = cutOffHost(scope, host);
    if (!cutOff || error instanceof Cancelled || !isKnownToMaster(operation)) throw error;
    return answerFor(cutOff, operation, scope);
  }
}

async function answerFor(host: KnownHost, operation: Operation, scope: Scope): Promise<Answer> {
  if (!isKnownToMaster(operation)) throw cutOffError(host, scope);
  try {
    const answer = await runOperation(STAND_IN, standIn(host), operation, { ...scope, hosts: undefined });
    return withWarnings(answer, [cutOffNotice(host, scope)]);
  } catch (error) {
    // The host may have been given that server through its own port.
    throw isMissing(error) ? cutOffError(host, scope) : error;
  }
}

/** As in WildFly, the types below a host come and go with that host. */
function notConnected(hosts: HostAccess, address: Address): OperationError {
  const advice = `No host '${hostOf(address)}' is connected. ${choices(hosts.names())}`;
  return address.length === 1 ? noSuchResource(address, advice) : noSuchType(address, advice);
}

async function runOnMatches(top: Place, declaration: Declaration, operation: Operation): Promise<Answer> {
  const { name, address } = operation;
  const { scope } = top;
  const { hosts } = scope;
  const everyHost = isWildcard(hostOf(address) ?? '');
  if (kindOf(top.definition, operation) !== 'read') {
    const advice = `Only reads take '*' or a list for a name: name the one resource to run '${name}' on.`;
    throw everyHost
      ? noSuchType(address, advice)
      : new OperationError(`${formatAddress(address)}: ${advice}`);
  }

  const definition = operationNamed(declaration, name);
  // Of the descriptions, WildFly gives only this one in the shape of a wildcard's result.
  const isOneAnswer = definition.describes ? name !== 'read-resource-description' : definition.gathers;
  if (isOneAnswer) return run({ ...top, ...declaration }, operation);
  if (everyHost && hosts) {
    return readEveryHost(scope, operation, (host, read) => {
      const cutOff = cutOffHost(scope, host);
      return cutOff ? answerFor(cutOff, read, scope) : askHost(scope, hosts, host, read);
    });
  }
  if (!definition.describes) return readMatches(top, operation, (place) => run(place, operation));
  const descriptions = declarationsAt(top.definition, address).map(async (each) =>
    entry(each.address, await run({ ...top, ...each }, operation)),
  );
  return { result: await Promise.all(descriptions) };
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
