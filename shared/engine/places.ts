import { type Address, formatAddress } from '../model/address.ts';
import type { Place, ResourceDefinition } from '../model/definition.ts';
import { childrenOf, resource, type Resource } from '../model/resource.ts';
import { alreadyThere, choices, noSuchResource, noSuchType } from './errors.ts';

/** What the declarations say of an address, whether or not anything is there. */
export type Declaration = Pick<Place, 'address' | 'definition' | 'view'>;

export const ANY = '*';

export function declarationAt(root: ResourceDefinition, address: Address): Declaration {
  return address.reduce<Declaration>(
    (parent, [type, name]) => {
      const siblings = definitionsOf(parent.definition, type);
      const definition =
        childDefinition(parent.definition, type, name) ?? (name === ANY ? siblings[0] : undefined);
      if (definition) return declarationBelow(parent, definition, name);
      const advice =
        siblings.length > 0
          ? `No '${type}' can be named '${name}'. ${choices(siblings.map((sibling) => sibling.name ?? ANY))}`
          : noChildType(parent, type);
      throw noSuchType(address, advice);
    },
    { address: [], definition: root },
  );
}

export function declarationBelow(
  parent: Declaration,
  definition: ResourceDefinition,
  name: string,
): Declaration {
  const view = parent.view === true || definition.list !== undefined;
  return { address: [...parent.address, [definition.type, name]], definition, view };
}

/** The resource at `path` below `from`. */
export function placeAt(from: Place, path: Address): Place {
  return path.reduce((parent, [type, name]) => {
    const child = childPlace(parent, type, name);
    if (child) return child;
    throw noSuchResource([...parent.address, [type, name]], choices(childPlaces(parent, type).keys()));
  }, from);
}

/** The place of a resource that is about to be added. */
export function vacantPlace(root: Place, declaration: Declaration): Place {
  const parent = placeAt(root, declaration.address.slice(0, -1));
  const taken = declaration.address.slice(-1).some(([type, name]) => childPlace(parent, type, name));
  if (taken) throw alreadyThere(declaration.address);
  return { ...parent, ...declaration, resource: resource() };
}

export function childPlace(parent: Place, type: string, name: string): Place | undefined {
  const definition = childDefinition(parent.definition, type, name);
  const child = definition && resourcesOf(parent, definition).get(name);
  return child && { ...parent, ...declarationBelow(parent, definition, name), resource: child };
}

/** The children of one type by name, stored and computed alike. */
export function childPlaces(parent: Place, type: string): ReadonlyMap<string, Place> {
  const views = definitionsOf(parent.definition, type).filter((definition) => definition.list);
  const all = [childrenOf(parent.resource, type), ...views.map((view) => resourcesOf(parent, view))];
  const places = new Map<string, Place>();
  for (const [name, child] of all.flatMap((resources) => [...resources])) {
    const definition = childDefinition(parent.definition, type, name);
    if (definition)
      places.set(name, { ...parent, ...declarationBelow(parent, definition, name), resource: child });
  }
  return places;
}

export function childDefinition(
  parent: ResourceDefinition,
  type: string,
  name: string,
): ResourceDefinition | undefined {
  const siblings = definitionsOf(parent, type);
  return siblings.find((child) => child.name === name) ?? siblings.find((child) => child.name === undefined);
}

export function definitionsOf(parent: ResourceDefinition, type: string): readonly ResourceDefinition[] {
  return (parent.children ?? []).filter((child) => child.type === type);
}

export function childTypes(parent: ResourceDefinition): string[] {
  return [...new Set((parent.children ?? []).map((child) => child.type))].sort();
}

export function noChildType({ address, definition }: Declaration, type: string): string {
  return `${formatAddress(address)} has no child type '${type}'. ${choices(childTypes(definition))}`;
}

/** The name in the last step of an address. */
export function nameOf({ address }: Declaration): string {
  return address.at(-1)?.[1] ?? '';
}

export function hasWildcard(address: Address): boolean {
  return address.some(([, name]) => name === ANY);
}

function resourcesOf(parent: Place, definition: ResourceDefinition): ReadonlyMap<string, Resource> {
  return definition.list?.(parent) ?? childrenOf(parent.resource, definition.type);
}
