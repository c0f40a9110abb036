import { addOperation } from '../../engine/writes.ts';
import type { OperationDefinition, ResourceDefinition } from '../../model/definition.ts';
import { childrenOf, type Resource, resource, withResource } from '../../model/resource.ts';
import { field, type ValueObject } from '../../values/value.ts';
import { KEPT } from '../../xml/kept.ts';
import type { SubsystemSchema } from '../../xml/mapping.ts';
import { restarting, word } from '../attributes.ts';

export interface Subsystem extends Omit<ResourceDefinition, 'type' | 'xml'> {
  readonly name: string;
  /** The module that WildFly must load to read it. */
  readonly extension: string;
  readonly schema: SubsystemSchema;
  readonly order: readonly string[];
}

/** Declares a subsystem of WildFly's. All in it reaches a process at its start, and keeps what is not declared. */
export function subsystem({ extension, schema, order, ...declared }: Subsystem): ResourceDefinition {
  const definition = keeping({ ...declared, type: 'subsystem', xml: { path: 'subsystem', order } }, schema);
  return { ...definition, operations: { ...definition.operations, add: add(definition, extension) } };
}

function keeping(definition: ResourceDefinition, schema: SubsystemSchema): ResourceDefinition {
  return {
    ...definition,
    attributes: {
      ...restarting('server', definition.attributes),
      [KEPT]: word('What its element has that is not declared.', { hidden: true, xml: false }),
    },
    children: definition.children?.map((child) => keeping(child, schema)),
    xml: definition.xml && { ...definition.xml, schema },
  };
}

function add(definition: ResourceDefinition, extension: string): OperationDefinition {
  return {
    ...addOperation(definition),
    run({ tree, address }, attributes) {
      const added = resource({ ...attributes, ...namespaceInUse(tree, definition.name ?? '') });
      return { tree: withResource(withExtension(tree, extension), address, added) };
    },
  };
}

/** The version that another profile has is sure to suit the file. */
function namespaceInUse(tree: Resource, name: string): ValueObject {
  for (const profile of childrenOf(tree, 'profile').values()) {
    const kept = field(childrenOf(profile, 'subsystem').get(name)?.attributes, KEPT);
    const xmlns = typeof kept === 'string' && /^<subsystem[^>]*?( xmlns="[^"]+")/.exec(kept)?.[1];
    if (xmlns) return { [KEPT]: `<subsystem${xmlns}/>` };
  }
  return {};
}

/** A file that lists extensions is meant for WildFly too, which cannot read a subsystem without its own. */
function withExtension(tree: Resource, module: string): Resource {
  const listed = childrenOf(tree, 'extension');
  if (listed.size === 0 || listed.has(module)) return tree;
  return withResource(tree, [['extension', module]], resource());
}
