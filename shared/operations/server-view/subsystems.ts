import { foreignSubsystem } from '../../definitions/foreign-subsystem.ts';
import { RUNTIME_SUBSYSTEM } from '../../definitions/runtime-subsystem.ts';
import { SUBSYSTEMS } from '../../definitions/subsystems/subsystems.ts';
import { childDefinition, childTypes } from '../../engine/places.ts';
import type { ResourceDefinition } from '../../model/definition.ts';
import type { Resource } from '../../model/resource.ts';
import { field, isObject, type Value } from '../../values/value.ts';
import { LOG_FILE, LOGGING_OPERATIONS } from './log-files.ts';
import { runningSpec } from './running.ts';

const FOREIGN = foreignSubsystem('subsystem');
const DECLARED = [RUNTIME_SUBSYSTEM, ...SUBSYSTEMS];

/** The profile's subsystems as the running server was given them, with expressions resolved. */
export const SUBSYSTEM_VIEWS: readonly ResourceDefinition[] = [...DECLARED, FOREIGN].map((definition) => {
  const view = readOnly(definition);
  const covers = (name: string): boolean =>
    definition === (DECLARED.find((declared) => declared.name === name) ?? FOREIGN);
  return {
    ...view,
    ...(definition === FOREIGN && { xml: FOREIGN.xml }),
    ...(definition.name === 'logging' && {
      children: [...(view.children ?? []), LOG_FILE],
      operations: LOGGING_OPERATIONS,
    }),
    list: (server) => {
      const settings = Object.entries(runningSpec(server)?.settings ?? {}).filter(([name]) => covers(name));
      return new Map(settings.map(([name, tree]) => [name, resourceOf(definition, tree)]));
    },
  };
});

function readOnly({
  type,
  name,
  description,
  attributes,
  children = [],
}: ResourceDefinition): ResourceDefinition {
  return { type, name, description, attributes, children: children.map(readOnly) };
}

/** Settings hold attributes and children side by side, and the declaration tells them apart. */
function resourceOf(definition: ResourceDefinition, settings: Value): Resource {
  const attributes = Object.entries(definition.attributes).flatMap(([name, { type }]): [string, Value][] => {
    const value = field(settings, name);
    if (value === null) return [];
    return [[name, type === 'LONG' && Number.isInteger(value) ? BigInt(value as number) : value]];
  });
  const children = childTypes(definition).map(
    (type) => [type, childrenIn(definition, type, settings)] as const,
  );
  return {
    attributes: Object.fromEntries(attributes),
    children: new Map(children.filter(([, resources]) => resources.size > 0)),
  };
}

function childrenIn(parent: ResourceDefinition, type: string, settings: Value): Map<string, Resource> {
  const byName = field(settings, type);
  return new Map(
    Object.entries(isObject(byName) ? byName : {}).flatMap(([name, tree]): [string, Resource][] => {
      const definition = childDefinition(parent, type, name);
      return definition ? [[name, resourceOf(definition, tree)]] : [];
    }),
  );
}
