import type { Resource } from '../model/resource.ts';
import { subsystemsOf } from './levels.ts';
import type { Machine } from './machine.ts';
import { Resolved } from './resolved.ts';
import type { RuntimeName } from './server-spec.ts';

/** The `type` of a profile's runtime subsystem. */
export function statedRuntime(domain: Resource, profile: string): RuntimeName | undefined {
  const type = subsystemsIn(domain, profile).get('runtime')?.text('type');
  return type === 'wildfly' || type === 'process' || type === 'haproxy' ? type : undefined;
}

/** What a profile itself decides. Undefined where that is left to each host. */
export function declaredRuntime(domain: Resource, profile: string): RuntimeName | undefined {
  const isBare = [...subsystemsIn(domain, profile).keys()].every((name) => name === 'runtime');
  return statedRuntime(domain, profile) ?? (isBare ? 'process' : undefined);
}

/** A host stays with what it first ran a profile on, whatever becomes of its installation. */
export function runtimeOf(domain: Resource, profile: string, machine: Machine): RuntimeName {
  return (
    declaredRuntime(domain, profile) ??
    machine.runtimes?.get(profile) ??
    (machine.installation ? 'wildfly' : 'process')
  );
}

function subsystemsIn(domain: Resource, profile: string): Map<string, Resolved> {
  const root = new Resolved(domain, [], (expression) => expression);
  const own = root.child('profile', profile);
  return own ? subsystemsOf(root, own) : new Map<string, Resolved>();
}
