import { addOperation } from '../../engine/writes.ts';
import type { AttributeDefinition, OperationDefinition, ResourceDefinition } from '../../model/definition.ts';
import { childrenOf, type Resource, resource, withResource } from '../../model/resource.ts';
import { field, type ValueObject } from '../../values/value.ts';
import { KEPT } from '../../xml/kept.ts';
import type { SubsystemSchema } from '../../xml/mapping.ts';
import { renderSubsystem } from '../../xml/render.ts';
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
  return {
    ...definition,
    attributes: { ...definition.attributes, xml: asXml(definition) },
    operations: { ...definition.operations, add: add(definition, extension) },
  };
}

/** Whether the file has a subsystem in a version before this one. */
export function isOlderThan(own: Resource, version: number): boolean {
  return Number(/:(\d+\.\d+)$/.exec(namespaceOf(own) ?? '')?.[1]) < version;
}

function asXml(definition: ResourceDefinition): AttributeDefinition {
  return word('The subsystem as XML, with what Reeve does not model and without comments.', {
    runtime: true,
    sensitive: true,
    read: (place) => (place.view ? null : renderSubsystem(definition, place.resource)),
  });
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
      const empty = resource({ ...attributes, ...namespaceInUse(tree, definition.name ?? '') });
      const added = (definition.children ?? [])
        .filter(({ fixed }) => fixed)
        .reduce((own, { type, name = '' }) => withResource(own, [[type, name]], resource()), empty);
      return { tree: withResource(withExtension(tree, extension), address, added) };
    },
  };
}

/** The version that another profile has is sure to suit the file. */
function namespaceInUse(tree: Resource, name: string): ValueObject {
  for (const profile of childrenOf(tree, 'profile').values()) {
    const namespace = namespaceOf(childrenOf(profile, 'subsystem').get(name));
    if (namespace) return { [KEPT]: `<subsystem xmlns="${namespace}"/>` };
  }
  return {};
}

function namespaceOf(own: Resource | undefined): string | undefined {
  const kept = field(own?.attributes, KEPT);
  return typeof kept === 'string' ? /^<[^>]*?"(urn:jboss:domain:[a-z]+:[\w:.]+)"/.exec(kept)?.[1] : undefined;
}

/** A file that lists extensions is meant for WildFly too, which cannot read a subsystem without its own. */
function withExtension(tree: Resource, module: string): Resource {
  const listed = childrenOf(tree, 'extension');
  if (listed.size === 0 || listed.has(module)) return tree;
  return withResource(tree, [['extension', module]], resource());
}
