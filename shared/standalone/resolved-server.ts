import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import { LayeredProperties } from '../spec/layered-properties.ts';
import type { Machine } from '../spec/machine.ts';
import { Paths } from '../spec/paths.ts';
import { overlay, Resolved } from '../spec/resolved.ts';
import { OWN } from './names.ts';

/** A standalone server's model, read with the properties that the server has. */
export interface ResolvedServer {
  readonly root: Resolved;
  readonly paths: Paths;
  /** With the file's system properties over its own. */
  readonly machine: Machine;
  readonly name: string;
}

export function resolvedServer(server: Resource, machine: Machine): ResolvedServer {
  const layered = new LayeredProperties(machine);
  const root = new Resolved(server, [], layered.resolve);
  const declared = root.children('system-property');
  for (const property of declared) layered.define(property.name, () => property.text('value') ?? '');
  const properties = new Map([
    ...machine.properties,
    ...declared.flatMap(({ name }) => entryOf(layered, name)),
  ]);
  const stated = root.resolve(root.text('name') ?? '', 'name');
  return {
    root,
    paths: new Paths(overlay([root], 'path'), layered, OWN),
    machine: { ...machine, properties },
    name: stated || (properties.get('jboss.server.name') ?? properties.get('jboss.host.name') ?? ''),
  };
}

/** A property that cannot be resolved is the server's to report, and must not keep management from starting. */
function entryOf(properties: LayeredProperties, name: string): [string, string][] {
  try {
    return [[name, properties.get(name) ?? '']];
  } catch (error) {
    if (error instanceof OperationError) return [];
    throw error;
  }
}
