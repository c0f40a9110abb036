// Reads of a profile's subsystems, as WildFly answers them.
import { type ActiveScope, Cancelled } from '../../shared/activities.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { GLOBAL_READS } from '../../shared/engine/catalogue.ts';
import { runOperation } from '../../shared/engine/engine.ts';
import { isMisaddressed } from '../../shared/engine/errors.ts';
import { ANY, hasWildcard, isWildcard, listedNames } from '../../shared/engine/places.ts';
import { addressValue, parseAddress } from '../../shared/engine/request.ts';
import { entry } from '../../shared/engine/wildcards.ts';
import { Refusal } from '../../shared/errors.ts';
import { formatAddress } from '../../shared/model/address.ts';
import type { AdminServers } from '../../shared/model/admin-servers.ts';
import { type Answer, type Operation, OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import { field, isList, isObject, type Value } from '../../shared/values/value.ts';
import { refuseRuntimeOnly } from './kinds.ts';
import {
  modelOf,
  notInProfile,
  ownSubsystems,
  RUNTIME,
  runsOnWildFly,
  subsystemAddress,
  withoutProfile,
} from './profile.ts';

/** The profile and the subsystem are named. Below them, wildcards are WildFly's. */
export async function readSubsystem(
  domain: Resource,
  operation: Operation,
  { activity }: ActiveScope,
  servers: AdminServers,
): Promise<Answer> {
  const [profile = '', subsystem = ''] = operation.address.map(([, name]) => name);
  const [model, question] = [modelOf(domain, profile), forWildFly(operation)];
  if (describes(operation)) return inProfile(operation, await servers.describe(model, question, activity));
  if (!ownSubsystems(domain, profile).has(subsystem)) throw notInProfile(domain, { profile, subsystem });
  return inProfile(operation, await servers.read(model, question, activity));
}

/** One after another, since each profile may cost a JVM. */
export async function readMatches(
  domain: Resource,
  operation: Operation,
  scope: ActiveScope,
  servers: AdminServers,
): Promise<Answer> {
  const [profiles = '', subsystems = ''] = operation.address.map(([, name]) => name);
  const below = operation.address.slice(2);
  const isOneAnswer = describes(operation) && operation.name !== 'read-resource-description';
  const chosen = matching(profiles, childrenOf(domain, 'profile'));
  if (
    !chosen.some((profile) => runsOnWildFly(domain, profile, scope.machine)) ||
    (isOneAnswer && isWildcard(subsystems))
  )
    return runOperation(DOMAIN, domain, operation, scope);

  const entries: Value[] = [];
  const refusals: Refusal[] = [];
  for (const profile of chosen) {
    for (const subsystem of matching(subsystems, ownSubsystems(domain, profile))) {
      const one = { ...operation, address: [...subsystemAddress(profile, subsystem), ...below] };
      try {
        refuseRuntimeOnly(operation);
        const given = await (subsystem !== RUNTIME && runsOnWildFly(domain, profile, scope.machine)
          ? readSubsystem(domain, one, scope, servers)
          : runOperation(DOMAIN, domain, one, scope));
        if (isOneAnswer) return given;
        entries.push(...entriesOf(one, given));
      } catch (error) {
        if (!(error instanceof Refusal) || error instanceof Cancelled) throw error;
        if (isMisaddressed(error)) continue;
        refusals.push(error);
        entries.push({
          address: addressValue(one.address),
          outcome: 'failed',
          'failure-description': error.message,
        });
      }
    }
  }
  if (refusals[0] && refusals.length === entries.length) throw refusals[0];
  return isOneAnswer ? runOperation(DOMAIN, domain, operation, scope) : { result: entries };
}

/** A read as the admin-only server gets it. What that server's own runtime holds is nothing to go by. */
export function forWildFly(operation: Operation): Operation {
  refuseRuntimeOnly(operation);
  const { address, parameters } = operation;
  if (parameters['resolve-expressions'] === true || parameters['resolve-expressions'] === 'true') {
    throw new OperationError(
      `Expressions in ${formatAddress(address)} may differ from server to server. ` +
        'Read them under /host=H/server=S, or use :resolve-expression-on-domain.',
    );
  }
  const given = Object.entries(parameters).filter(
    ([name, value]) => name !== 'include-runtime' && value !== null,
  );
  return { ...withoutProfile(operation), parameters: Object.fromEntries(given) };
}

/** Puts the profile in front of the addresses in a wildcard's result. */
export function inProfile({ name, address }: Operation, given: Answer): Answer {
  const { result } = given;
  if (!isList(result) || !(hasWildcard(address) || name === 'describe')) return given;
  const moved = (item: Value): Value =>
    isObject(item) && isList(item.address)
      ? { ...item, address: addressValue([...address.slice(0, 1), ...parseAddress(item.address)]) }
      : item;
  return { ...given, result: result.map(moved) };
}

export function describes({ name }: Operation): boolean {
  return Object.hasOwn(GLOBAL_READS, name) && GLOBAL_READS[name]?.describes === true;
}

function entriesOf({ name, address }: Operation, given: Answer): readonly Value[] {
  const { result = null } = given;
  if (hasWildcard(address) && isList(result)) return result.filter((item) => field(item, 'address') !== null);
  return name === 'query' && result === null ? [] : [entry(address, given)];
}

function matching(pattern: string, all: ReadonlyMap<string, Resource>): string[] {
  return (pattern === ANY ? [...all.keys()] : (listedNames(pattern) ?? [pattern])).filter((name) =>
    all.has(name),
  );
}
