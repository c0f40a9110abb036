import type { Resource } from '../model/resource.ts';
import { subsystemsOf } from './levels.ts';
import type { Machine } from './machine.ts';
import { Resolved } from './resolved.ts';
import type { RuntimeName } from './server-spec.ts';

/** What a profile itself decides. Undefined where that is left to each host. */
export function declaredRuntime(domain: Resource, profile: string): RuntimeName | undefined {
  const root = new Resolved(domain, [], (expression) => expression);
  const own = root.child('profile', profile);
  const subsystems = own ? subsystemsOf(root, own) : new Map<string, Resolved>();
  const type = subsystems.get('runtime')?.text('type');
  if (type !== undefined) return type === 'wildfly' ? type : 'process';
  return [...subsystems.keys()].some((name) => name !== 'runtime') ? undefined : 'process';
}

/** A host stays with what it first ran a profile on, whatever becomes of its installation. */
export function runtimeOf(domain: Resource, profile: string, machine: Machine): RuntimeName {
  return (
    declaredRuntime(domain, profile) ??
    machine.runtimes?.get(profile) ??
    (machine.installation ? 'wildfly' : 'process')
  );
}
