// Which profiles WildFly answers for, and what it must know of one.
import { noSuchResource, choices } from '../../shared/engine/errors.ts';
import type { Address } from '../../shared/model/address.ts';
import type { AdminModel, Surroundings } from '../../shared/model/admin-servers.ts';
import type { Operation } from '../../shared/model/operation.ts';
import {
  childrenOf,
  resource,
  type Resource,
  resourceAt,
  withResource,
} from '../../shared/model/resource.ts';
import { withIncludes } from '../../shared/spec/includes.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { declaredRuntime, runtimeOf } from '../../shared/spec/runtime-choice.ts';
import { subsystemOf } from '../../shared/spec/wildfly.ts';
import { field } from '../../shared/values/value.ts';

/** Reeve's own, which no WildFly knows. */
export const RUNTIME = 'runtime';

const OUTBOUND = ['remote-destination-outbound-socket-binding', 'local-destination-outbound-socket-binding'];

export interface Target {
  readonly profile: string;
  readonly subsystem: string;
}

/** The profile and the subsystem that an operation is on. Either may be a wildcard. */
export function targetOf({
  name,
  address: [outer, inner, below],
  parameters,
}: Operation): Target | undefined {
  if (outer?.[0] !== 'profile' || inner?.[0] !== 'subsystem' || inner[1] === RUNTIME) return undefined;
  const isForText = !below && name === 'read-attribute' && parameters.name === 'xml';
  return isForText || name === 'whoami' ? undefined : { profile: outer[1], subsystem: inner[1] };
}

export function runsOnWildFly(domain: Resource, profile: string, machine: Machine): boolean {
  return (
    mayRunOnWildFly(domain, profile) && runtimeOf(filled(domain, profile), profile, machine) === 'wildfly'
  );
}

/** Whether there is such a profile, and it does not ask for another runtime. */
export function mayRunOnWildFly(domain: Resource, profile: string): boolean {
  return (
    childrenOf(domain, 'profile').has(profile) &&
    (declaredRuntime(filled(domain, profile), profile) ?? 'wildfly') === 'wildfly'
  );
}

/** A profile with no subsystems yet counts as it will once it has one. */
function filled(domain: Resource, profile: string): Resource {
  return withResource(domain, subsystemAddress(profile, '*'), resource());
}

export function subsystemAddress(profile: string, subsystem: string): Address {
  return [
    ['profile', profile],
    ['subsystem', subsystem],
  ];
}

export function ownSubsystems(domain: Resource, profile: string): ReadonlyMap<string, Resource> {
  return childrenOf(resourceAt(domain, [['profile', profile]]), 'subsystem');
}

/** WildFly's subsystems in a profile and in those that it includes. */
export function allSubsystems(domain: Resource, profile: string): Map<string, Resource> {
  const all = withIncludes(domain, 'profile', profile).flatMap((each) => [...ownSubsystems(domain, each)]);
  return new Map(all.filter(([name]) => name !== RUNTIME));
}

/** An admin-only server has the included subsystems too, but they are reached only through their own profile. */
export function notInProfile(domain: Resource, { profile, subsystem }: Target): Error {
  const owner = withIncludes(domain, 'profile', profile).find((each) =>
    ownSubsystems(domain, each).has(subsystem),
  );
  const advice =
    owner === undefined || owner === profile
      ? choices(ownSubsystems(domain, profile).keys())
      : `It comes from the included profile ${owner}: use /profile=${owner}.`;
  return noSuchResource(subsystemAddress(profile, subsystem), advice);
}

export function modelOf(domain: Resource, profile: string): AdminModel {
  const subsystems = [...allSubsystems(domain, profile)].map(
    ([name, own]) => [name, subsystemOf(name, own)] as const,
  );
  return {
    profile,
    subsystems: Object.fromEntries(subsystems),
    surroundings: surroundingsOf(domain, profile),
  };
}

/** The server groups that run a profile's subsystems, each with the profile that it names. */
export function groupsOn(domain: Resource, profile: string): Map<string, string> {
  return new Map(
    [...childrenOf(domain, 'server-group')].flatMap(([name, { attributes }]) => {
      const own = field(attributes, 'profile');
      return typeof own === 'string' && withIncludes(domain, 'profile', own).includes(profile)
        ? [[name, own] as const]
        : [];
    }),
  );
}

/** A profile that no group uses may yet be given any socket binding group. */
export function surroundingsOf(domain: Resource, profile: string): Surroundings {
  const all = childrenOf(domain, 'socket-binding-group');
  const used = [...groupsOn(domain, profile).keys()]
    .map((group) => field(resourceAt(domain, [['server-group', group]])?.attributes, 'socket-binding-group'))
    .filter((name) => typeof name === 'string')
    .flatMap((name) => withIncludes(domain, 'socket-binding-group', name));
  const groups = (used.length > 0 ? used : [...all.keys()]).map((name) => all.get(name));
  const names = (parents: readonly (Resource | undefined)[], ...types: string[]): string[] => [
    ...new Set(parents.flatMap((parent) => types.flatMap((type) => [...childrenOf(parent, type).keys()]))),
  ];
  const bindings = names(groups, 'socket-binding');
  return {
    extensions: names([domain], 'extension'),
    paths: names([domain], 'path'),
    interfaces: names([domain], 'interface'),
    bindings,
    outboundBindings: names(groups, ...OUTBOUND).filter((name) => !bindings.includes(name)),
  };
}

/** The operation as a standalone server takes it. Headers are for the domain. */
export function withoutProfile(operation: Operation): Operation {
  return { ...operation, address: operation.address.slice(1), headers: {} };
}
