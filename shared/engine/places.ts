import { type Address, type AddressStep, formatAddress } from '../model/address.ts';
import type { Place, ResourceDefinition } from '../model/definition.ts';
import type { OperationError } from '../model/operation.ts';
import { childrenOf, resource, type Resource } from '../model/resource.ts';
import { alreadyThere, choices, noSuchParent, noSuchResource, noSuchType } from './errors.ts';
import { insideForeign, isForeign } from './foreign.ts';

/** What the declarations say of an address, whether or not anything is there. */
export type Declaration = Pick<Place, 'address' | 'definition' | 'view'>;

export const ANY = '*';

/** Of several declarations that a wildcard matches, this is the one for any name, else the first. */
export function declarationAt(root: ResourceDefinition, address: Address): Declaration {
  const all = declarationsAt(root, address);
  const { definition, view } = all.find((each) => each.definition.name === undefined) ?? all[0];
  return { address, definition, view };
}

/** Every declaration that an address matches. A wildcard gives way to a name that is declared. */
export function declarationsAt(root: ResourceDefinition, address: Address): [Declaration, ...Declaration[]] {
  let found: [Declaration, ...Declaration[]] = [{ address: [], definition: root }];
  for (const [type, name] of address) {
    const [first, ...others] = found.flatMap((parent) => declarationsBelow(parent, type, name));
    if (!first) throw undeclared(found[0], address, [type, name]);
    found = [first, ...others];
  }
  return found;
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
    if (isStoppedServer(parent))
      throw noSuchType([...parent.address, [type, name]], 'The server is stopped.');
    throw noSuchResource([...parent.address, [type, name]], choices(childPlaces(parent, type).keys()));
  }, from);
}

/** The place of a resource that is about to be added. */
export function vacantPlace(root: Place, declaration: Declaration): Place {
  const { address } = declaration;
  const parent = parentPlace(root, address.slice(0, -1));
  const [type = '', name = ''] = address.at(-1) ?? [];
  if (childPlace(parent, type, name)) throw alreadyThere(address);
  return { ...parent, ...declaration, resource: resource() };
}

/** As `placeAt`, but with no code where it is missing: scripts take that to mean the resource below. */
export function parentPlace(root: Place, address: Address): Place {
  return address.reduce((parent, [type, name]) => {
    const child = childPlace(parent, type, name);
    if (child) return child;
    throw noSuchParent([...parent.address, [type, name]], choices(childPlaces(parent, type).keys()));
  }, root);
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
  const siblings = (parent.children ?? []).filter((child) => child.type === type);
  return siblings.find((child) => child.name === name) ?? siblings.find((child) => child.name === undefined);
}

export function definitionsOf(parent: ResourceDefinition, type: string): readonly ResourceDefinition[] {
  return (parent.children ?? []).filter((child) => child.type === type && !child.hidden);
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
  return address.some(([, name]) => isWildcard(name));
}

export function isWildcard(name: string): boolean {
  return name === ANY || listedNames(name) !== undefined;
}

/** The names in `[a,b]`. */
export function listedNames(name: string): string[] | undefined {
  const isList = name.startsWith('[') && name.endsWith(']') && name.includes(',');
  return isList
    ? [
        ...new Set(
          name
            .slice(1, -1)
            .split(',')
            .map((each) => each.trim()),
        ),
      ]
    : undefined;
}

function declarationsBelow(parent: Declaration, type: string, name: string): Declaration[] {
  const names = listedNames(name) ?? [name];
  const definitions =
    name === ANY
      ? definitionsOf(parent.definition, type)
      : new Set(names.flatMap((each) => childDefinition(parent.definition, type, each) ?? []));
  const general = isWildcard(name) ? ANY : name;
  return [...definitions].map((child) => declarationBelow(parent, child, child.name ?? general));
}

function undeclared(parent: Declaration, address: Address, [type, name]: AddressStep): OperationError {
  if (isForeign(parent.definition)) return insideForeign(parent.address, `child ${type}=${name}`);
  const names = definitionsOf(parent.definition, type).map((sibling) => sibling.name ?? ANY);
  const advice = `No '${type}' can be named '${name}'. ${choices(names)}`;
  return noSuchType(address, names.length > 0 ? advice : noChildType(parent, type));
}

/** In WildFly a stopped server has no types of children at all, and scripts test for that code. */
function isStoppedServer({ address, resource: { attributes } }: Place): boolean {
  return address.length === 2 && attributes['server-state'] === 'STOPPED';
}

function resourcesOf(parent: Place, definition: ResourceDefinition): ReadonlyMap<string, Resource> {
  return definition.list?.(parent) ?? childrenOf(parent.resource, definition.type);
}
