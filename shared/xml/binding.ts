import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { place } from './codecs.ts';
import {
  childrenNamed,
  elementAt,
  onlyChild,
  requiredAttribute,
  splitPath,
  XmlFault,
  type XmlElement,
} from './element.ts';
import type { XmlCodec, XmlResourceMapping } from './mapping.ts';
import { subsystemName } from './subsystems.ts';

/** A definition's XML mappings, in the form that the reader and the writer share. */
export interface Binding {
  readonly definition: ResourceDefinition;
  readonly mapping: XmlResourceMapping;
  /** The current form first. */
  readonly paths: readonly string[];
  /** The XML attribute with the resource's name. Absent where the name is fixed or comes from a namespace. */
  readonly key?: string;
  /** The attributes that the file holds. */
  readonly attributes: readonly BoundAttribute[];
  /** The child types that the file holds. */
  readonly children: readonly Binding[];
}

export interface BoundAttribute {
  readonly name: string;
  readonly definition: AttributeDefinition;
  readonly codec: XmlCodec;
}

/** A resource's element, and the path to the element around it. */
export interface Instance {
  readonly name: string;
  readonly element: XmlElement;
  readonly wrapper: string;
}

export function bind(definition: ResourceDefinition): Binding {
  const mapping = definition.xml;
  if (!mapping) throw new Error(`${definition.type} has no XML mapping`);
  const named = definition.name === undefined && !mapping.foreign && !mapping.file;
  return {
    definition,
    mapping,
    paths: [mapping.path].flat(),
    key: named ? (mapping.key ?? 'name') : undefined,
    attributes: mapping.foreign ? [] : Object.entries(definition.attributes).flatMap(bindAttribute),
    children: (definition.children ?? []).filter(({ xml }) => xml && !xml.file).map(bind),
  };
}

/** The binding of one child, or nothing where the file does not hold it. */
export function childBinding(parent: Binding, type: string, name: string): Binding | undefined {
  const ofType = parent.children.filter(({ definition }) => definition.type === type);
  return (
    ofType.find(({ definition }) => definition.name === name) ??
    ofType.find(({ definition }) => definition.name === undefined)
  );
}

export function sharesElement({ paths }: Binding): boolean {
  return paths[0] === '';
}

/** The resources of one child type that an element holds. */
export function instancesOf(element: XmlElement, parent: Binding, child: Binding): Instance[] {
  const { definition, mapping, key } = child;
  if (sharesElement(child)) return [{ name: definition.name ?? '', element, wrapper: '' }];
  return child.paths.map(splitPath).flatMap(([wrapper, name]) => {
    const holder = elementAt(element, wrapper);
    if (!holder) return [];
    if (definition.type === 'subsystem') {
      return subsystemsIn(holder, parent, child).map((found) => ({ ...found, wrapper }));
    }
    return childrenNamed(holder, name)
      .filter((found) => mapping.having === undefined || kindOf(found, parent, child) === mapping.having)
      .map((found) => ({
        name: key ? nameIn(found, key, mapping) : (definition.name ?? ''),
        element: found,
        wrapper,
      }));
  });
}

function nameIn(element: XmlElement, key: string, { defaultName }: XmlResourceMapping): string {
  return (element.attributes.has(key) ? undefined : defaultName) ?? requiredAttribute(element, key);
}

/** Which of the types that share a path an element is. */
function kindOf(element: XmlElement, parent: Binding, child: Binding): string {
  const kinds = parent.children
    .filter(({ paths }) => paths[0] === child.paths[0])
    .flatMap(({ mapping }) => mapping.having ?? []);
  const found = onlyChild(element, ...kinds);
  if (found) return found.name;
  throw new XmlFault(element, `<${element.name}> needs ${kinds.map((kind) => `<${kind}>`).join(' or ')}.`);
}

function subsystemsIn(holder: XmlElement, parent: Binding, child: Binding): Omit<Instance, 'wrapper'>[] {
  const { namespace } = child.mapping;
  return holder.children
    .filter((element) => element.name === 'subsystem')
    .map((element) => ({ name: subsystemName(element, holder), element }))
    .filter(({ name, element }) => {
      if (childBinding(parent, 'subsystem', name) !== child) return false;
      if (namespace === undefined || namespace === element.namespace) return true;
      throw new XmlFault(element, `this version of Reeve reads ${namespace}, not ${element.namespace}.`);
    });
}

function bindAttribute([name, definition]: [string, AttributeDefinition]): BoundAttribute[] {
  const { xml = `@${name}`, read, runtime } = definition;
  if (xml === false || read || runtime) return [];
  const codec = typeof xml === 'object' && 'covers' in xml ? xml : place(...[xml].flat());
  return [{ name, definition, codec }];
}
