import { childrenOf, type Resource } from '../model/resource.ts';
import { field } from '../values/value.ts';
import { type Binding, childBinding } from './binding.ts';
import { stepsOf, type XmlElement } from './element.ts';
import { isDeclaration } from './subsystems.ts';

const MOST_LISTED = 12;

/** What a file has that Reeve keeps and does not act on, each kind once. */
export function noticesOf(root: XmlElement, tree: Resource, binding: Binding): string[] {
  const known = new Set(placesOf(binding).flatMap(withAncestors));
  const bound = [...resourcesOf(tree, binding, '')];
  const subsystems = bound.filter((each) => each.binding.mapping.foreign).map(({ name }) => name);
  const settings = bound.flatMap(({ resource, binding: { attributes } }) =>
    attributes
      .filter(({ name, definition }) => definition.noEffect && field(resource.attributes, name) !== null)
      .map(({ name, definition }) => `${name} has no effect: ${definition.noEffect}`),
  );
  return [
    ...listed('kept as written, with no effect', strangers(root, '', known, namespacesOf(binding))),
    ...listed('subsystems kept as XML', subsystems),
    ...new Set(settings),
  ];
}

function listed(heading: string, items: readonly string[]): string[] {
  const distinct = [...new Set(items)];
  const more = distinct.length > MOST_LISTED ? ` and ${distinct.length - MOST_LISTED} more` : '';
  return distinct.length === 0 ? [] : [`${heading}: ${distinct.slice(0, MOST_LISTED).join(', ')}${more}`];
}

/** The paths of elements and attributes that no mapping covers. */
function strangers(
  element: XmlElement,
  path: string,
  known: ReadonlySet<string>,
  declared: readonly string[],
): string[] {
  const attributes = [...element.attributes.keys()]
    .filter((name) => !isDeclaration(name) && !name.endsWith(':schemaLocation'))
    .map((name) => joined(path, `@${name}`))
    .filter((place) => !known.has(place));
  const children = element.children.flatMap((child) => {
    const inner = joined(path, child.name);
    if (!known.has(inner)) return [inner];
    if (child.namespace === element.namespace || declared.includes(child.namespace)) {
      return strangers(child, inner, known, declared);
    }
    return child.name === 'subsystem' ? [] : [`${inner} in ${child.namespace || 'no namespace'}`];
  });
  return [...attributes, ...children];
}

function placesOf({ key, attributes, children }: Binding): string[] {
  return [
    ...(key ? [`@${key}`] : []),
    ...attributes.flatMap(({ codec }) => codec.covers),
    ...children.flatMap((child) => {
      const inside = placesOf(child);
      return child.paths.flatMap((path) => [path, ...inside.map((place) => joined(path, place))]);
    }),
  ];
}

function namespacesOf({ mapping, children }: Binding): string[] {
  return [...(mapping.namespace ? [mapping.namespace] : []), ...children.flatMap(namespacesOf)];
}

function withAncestors(path: string): string[] {
  return stepsOf(path).map((_, index, steps) => steps.slice(0, index + 1).join('/'));
}

function joined(path: string, step: string): string {
  return path === '' ? step : `${path}/${step}`;
}

function* resourcesOf(
  resource: Resource,
  binding: Binding,
  name: string,
): Generator<{ resource: Resource; binding: Binding; name: string }> {
  yield { resource, binding, name };
  for (const type of resource.children.keys()) {
    for (const [childName, child] of childrenOf(resource, type)) {
      const inner = childBinding(binding, type, childName);
      if (inner) yield* resourcesOf(child, inner, childName);
    }
  }
}
