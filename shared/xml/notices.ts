import { childrenOf, type Resource } from '../model/resource.ts';
import { field, sameValue } from '../values/value.ts';
import { type Binding, childBinding } from './binding.ts';
import { elementsAt, stepsOf, type XmlElement } from './element.ts';
import { isDeclaration, subsystemName } from './subsystems.ts';

const MOST_LISTED = 12;

interface Bound {
  readonly resource: Resource;
  readonly binding: Binding;
  readonly name: string;
}

/** What a file has that Reeve keeps and does not act on, each kind once. */
export function noticesOf(root: XmlElement, tree: Resource, binding: Binding, onWildFly: boolean): string[] {
  const bound = [...resourcesOf(tree, binding, '')];
  const known = mappedPlaces(binding);
  // A host file's extensions and subsystems are those of WildFly's own controller.
  const areUsed = onWildFly && binding.definition.type !== 'host';
  return [
    ...(areUsed ? [] : unusedSubsystems(root, tree, bound, known)),
    ...listed('kept as written', strangers(root, '', known, namespacesOf(binding))),
    ...idleSettings(bound, onWildFly),
  ];
}

function unusedSubsystems(
  root: XmlElement,
  tree: Resource,
  bound: readonly Bound[],
  known: ReadonlySet<string>,
): string[] {
  const subsystems = bound.filter((each) => each.binding.mapping.foreign).map(({ name }) => name);
  const extensions = childrenOf(tree, 'extension').size;
  const declared = bound.filter(
    (each) => each.binding.definition.type === 'subsystem' && each.binding.mapping.schema,
  );
  return [
    ...(extensions > 0 ? [`extensions, which load nothing: ${extensions}`] : []),
    ...listed('subsystems kept as XML', subsystems),
    ...listed(
      'subsystems with parts kept as XML',
      partlyRead(root, known, new Set(declared.map(({ name }) => name))),
    ),
  ];
}

/** The paths of all elements and attributes that a mapping covers, from inside the binding's element. */
export function mappedPlaces(binding: Binding): Set<string> {
  return new Set(placesOf(binding).flatMap(withAncestors));
}

/** One line for each reason. A setting that is at its default asks for nothing. */
function idleSettings(bound: readonly Bound[], onWildFly: boolean): string[] {
  const byReason = new Map<string, Set<string>>();
  for (const { resource, binding } of bound) {
    for (const { name, definition } of binding.attributes) {
      const { noEffect, default: standard = null } = definition;
      const value = field(resource.attributes, name);
      if (onWildFly && definition.worksOnWildFly) continue;
      if (!noEffect || value === null || sameValue(value, standard)) continue;
      byReason.set(noEffect, (byReason.get(noEffect) ?? new Set()).add(`${binding.definition.type} ${name}`));
    }
  }
  return [...byReason].map(([reason, names]) => `${shortList([...names])}: ${reason}`);
}

/** Which of WildFly's subsystems that Reeve declares hold more than it does. */
function partlyRead(root: XmlElement, known: ReadonlySet<string>, declared: ReadonlySet<string>): string[] {
  return elementsAt(root, 'profiles/profile').flatMap((profile) =>
    profile.children.flatMap((subsystem) => {
      if (subsystem.name !== 'subsystem') return [];
      const name = subsystemName(subsystem, profile);
      const hasMore =
        declared.has(name) && strangers(subsystem, 'profiles/profile/subsystem', known, []).length > 0;
      return hasMore ? [name] : [];
    }),
  );
}

function listed(heading: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [`${heading}: ${shortList([...new Set(items)])}`];
}

function shortList(items: readonly string[]): string {
  const more = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : '';
  return items.slice(0, MOST_LISTED).join(', ') + more;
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
      // What a subsystem holds is never reported, and listing it would slow every start.
      const inside = child.mapping.schema ? [] : placesOf(child);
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

function* resourcesOf(resource: Resource, binding: Binding, name: string): Generator<Bound> {
  yield { resource, binding, name };
  for (const type of resource.children.keys()) {
    for (const [childName, child] of childrenOf(resource, type)) {
      const inner = childBinding(binding, type, childName);
      if (inner) yield* resourcesOf(child, inner, childName);
    }
  }
}
