import { SUBSYSTEMS } from '../definitions/subsystems/subsystems.ts';
import { childDefinition } from '../engine/places.ts';
import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Value } from '../values/value.ts';
import { Resolved } from './resolved.ts';
import type { Json } from './server-spec.ts';

/**
 * Each declared subsystem, resolved. A foreign one is handed over as its text: it may hold expressions
 * that only the program that understands it can resolve.
 */
export function settingsOf(subsystems: ReadonlyMap<string, Resolved>): Record<string, Json> {
  return Object.fromEntries(
    [...subsystems].map(([name, subsystem]) => {
      const definition = SUBSYSTEMS.find((each) => each.name === name);
      return [name, treeOf(definition ? lenient(subsystem) : subsystem, definition)];
    }),
  );
}

/** Leaves as text what cannot be resolved: WildFly's subsystems name properties that only WildFly sets. */
export function lenient({ resource, address, resolver }: Resolved): Resolved {
  return new Resolved(resource, address, (expression) => {
    try {
      return resolver(expression);
    } catch (error) {
      if (error instanceof OperationError) return expression;
      throw error;
    }
  });
}

function treeOf(source: Resolved, definition: ResourceDefinition | undefined): Json {
  const { attributes, children } = source.resource;
  const own = Object.keys(attributes)
    .filter((name) => isSaved(source.raw(name), definition?.attributes[name], source.name))
    .map((name): [string, Json] => [name, source.json(name)]);
  const below = [...children.keys()].map((type): [string, Json] => [
    type,
    Object.fromEntries(
      source
        .children(type)
        .map((child) => [
          child.name,
          treeOf(child, definition && childDefinition(definition, type, child.name)),
        ]),
    ),
  ]);
  return Object.fromEntries([...own, ...below]);
}

/** What the file would not give back must not count, or a controller's restart would change the spec. */
function isSaved(value: Value, attribute: AttributeDefinition | undefined, resourceName: string): boolean {
  const xml = attribute?.xml;
  if (xml === false) return false;
  return typeof xml === 'object' && 'saved' in xml ? xml.saved?.(value, resourceName) !== null : true;
}
