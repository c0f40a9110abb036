import { DOMAIN } from '../definitions/domain.ts';
import { kindOf, runOperation } from '../engine/engine.ts';
import { isWildcard } from '../engine/places.ts';
import { READS } from '../engine/reads.ts';
import { deeper } from '../engine/recursion.ts';
import { addressValue, parseAddress } from '../engine/request.ts';
import { withWarnings } from '../engine/warnings.ts';
import { Refusal } from '../errors.ts';
import { type Address, serverOf } from '../model/address.ts';
import type { OperationResult } from '../model/definition.ts';
import type { Answer, Operation } from '../model/operation.ts';
import { childrenOf, type Resource, resourceAt } from '../model/resource.ts';
import type { Scope } from '../model/scope.ts';
import { conformFields } from '../values/conform.ts';
import { field, isObject, type Value, type ValueObject } from '../values/value.ts';
import { namesMatching, readAll } from './server-relay/matches.ts';
import { DESCRIBING, isInsideServer } from './server-relay/reach.ts';
import { askServer } from './server-relay/server.ts';
import { isUp, type Target } from './server-relay/target.ts';
import { isWildFlyServer } from './server-view/running.ts';

const NAME_ONE = "Only reads take '*' or a list for a name: name the one server.";

/** Undefined for a server that is not WildFly. */
type TargetOf = (server: string) => Target | undefined;

/**
 * Runs an operation on a host's own subtree, as the engine does, but WildFly servers answer for themselves.
 * `readsOnly` is the reason why nothing may be done to one.
 */
export async function runOnHost(
  tree: Resource,
  operation: Operation,
  scope: Scope,
  readsOnly?: string,
): Promise<OperationResult> {
  const { servers } = scope;
  const { name, address } = operation;
  const run = (each: Operation): Promise<OperationResult> => runOperation(DOMAIN, tree, each, scope);
  if (!servers || kindOf(DOMAIN, operation) === 'write') return run(operation);

  const host = address.slice(0, 1);
  const configs = childrenOf(resourceAt(tree, host), 'server-config');
  const baseOf = (server: string): Address => [...host, ['server', server]];
  const targetOf: TargetOf = (server) =>
    configs.has(server) && isWildFlyServer(scope, server)
      ? { tree, scope, servers, name: server, base: baseOf(server), readsOnly }
      : undefined;
  if (address.length === 1) return askAboveServers(operation, targetOf, run);

  const named = serverOf(address);
  const inner = { ...operation, address: address.slice(2) };
  if (named === undefined) return run(operation);
  if (!isWildcard(named)) {
    const target = targetOf(named);
    return target ? askServer(target, inner) : run(operation);
  }

  const names = namesMatching(named, [...configs.keys()]);
  const targets = names.flatMap((server) => targetOf(server) ?? []);
  const describes = DESCRIBING.includes(name) || name === 'read-resource-description';
  if (targets.length === 0 || kindOf(DOMAIN, operation) !== 'read') return run(operation);
  if (describes && !isInsideServer(operation)) return run(operation);
  if (DESCRIBING.includes(name)) {
    const target = targets.find(isUp);
    return target ? askServer(target, inner) : run(operation);
  }
  const matches = names.map((server) => {
    const target = targets.find((each) => each.name === server);
    const whole = [...baseOf(server), ...inner.address];
    const ask = async (): Promise<Answer> => {
      if (target) return askServer({ ...target, readsOnly: NAME_ONE }, inner);
      // The engine refuses what lies inside a subsystem that it does not declare, even one that is not there.
      if (whole.length > 3 && !isWildcard(whole[2]?.[1] ?? ''))
        await run({ name: 'read-resource', address: whole.slice(0, 3), parameters: {}, headers: {} });
      return run({ ...operation, address: whole });
    };
    return { address: whole, ask };
  });
  return readAll(name, matches);
}

/** Some reads of a host reach down into its servers. */
async function askAboveServers(
  operation: Operation,
  targetOf: TargetOf,
  run: (operation: Operation) => Promise<OperationResult>,
): Promise<OperationResult> {
  const { name, parameters } = operation;
  if (name === 'validate-address') {
    const [[type, server = ''] = [], ...rest] = parseAddress(field(parameters, 'value'));
    const target = type === 'server' ? targetOf(server) : undefined;
    const inner = { ...operation, address: [], parameters: { value: addressValue(rest) } };
    return target ? askServer(target, inner) : run(operation);
  }
  const answer = await run(operation);
  const { result } = answer;
  const isListing = name === 'read-children-resources' && field(parameters, 'child-type') === 'server';
  if (!isObject(result) || !(isListing || name === 'read-resource')) return answer;
  const views = isListing ? result : field(result, 'server');
  if (!isObject(views)) return answer;

  const options = conformFields(parameters, READS['read-resource']?.parameters ?? {});
  const { servers, warnings } = await readServers(views, isListing ? options : deeper(options), targetOf);
  return withWarnings({ ...answer, result: isListing ? servers : { ...result, server: servers } }, warnings);
}

/** One JVM that does not answer must not hide the others. */
async function readServers(
  views: ValueObject,
  parameters: ValueObject,
  targetOf: TargetOf,
): Promise<{ servers: ValueObject; warnings: string[] }> {
  const warnings: string[] = [];
  const read = async ([server, view]: [string, Value]): Promise<[string, Value]> => {
    const target = view === null ? undefined : targetOf(server);
    if (!target) return [server, view];
    try {
      const answer = await askServer(target, { name: 'read-resource', address: [], parameters, headers: {} });
      return [server, answer.result ?? null];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      warnings.push(`Of server ${server}, only what its host knows is shown. ${error.message}`);
      return [server, view];
    }
  };
  return { servers: Object.fromEntries(await Promise.all(Object.entries(views).map(read))), warnings };
}
