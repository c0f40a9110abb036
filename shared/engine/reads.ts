import { formatAddress, serverOf } from '../model/address.ts';
import type {
  AttributeDefinition,
  OperationDefinition,
  Place,
  ValueDefinition,
} from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { HostAccess } from '../model/scope.ts';
import { field, type Value, type ValueObject } from '../values/value.ts';
import { type AttributePath, attributePath, partOf } from './attribute-path.ts';
import { textOf, visibleAttributes } from './attributes.ts';
import { insideForeign, isForeign } from './foreign.ts';
import { childPlaces, childTypes, definitionsOf, noChildType } from './places.ts';
import {
  flag,
  INCLUDE_ALIASES,
  INCLUDE_DEFAULTS,
  INCLUDE_RUNTIME,
  INCLUDE_UNDEFINED_METRICS,
  NAMES,
  RESOLVE_EXPRESSIONS,
} from './read-options.ts';
import { deeper, depthOf, isShown, isTypeShown, RECURSION } from './recursion.ts';
import { resolvedValue } from './resolve.ts';
import { ATTRIBUTE_NAME } from './writes.ts';

const CHILD_TYPE: ValueDefinition = {
  type: 'STRING',
  description: 'The type of the children.',
  required: true,
};

export const READS: Readonly<Record<string, OperationDefinition>> = {
  'read-resource': {
    description: 'Reads the attributes of the resource, and names or reads its children.',
    kind: 'read',
    parameters: {
      ...RECURSION,
      ...INCLUDE_RUNTIME,
      ...INCLUDE_DEFAULTS,
      'attributes-only': flag('Whether children are left out.'),
      ...INCLUDE_ALIASES,
      ...INCLUDE_UNDEFINED_METRICS,
      ...RESOLVE_EXPRESSIONS,
    },
    reply: { type: 'OBJECT', description: 'The attributes, then the children by type and name.' },
    run: async (place, options) => ({ result: await readResource(place, options) }),
  },
  'read-attribute': {
    description: 'Reads one attribute.',
    kind: 'read',
    onAttribute: true,
    parameters: {
      name: ATTRIBUTE_NAME,
      ...INCLUDE_DEFAULTS,
      ...INCLUDE_UNDEFINED_METRICS,
      ...RESOLVE_EXPRESSIONS,
    },
    reply: { type: 'OBJECT', description: 'The value.' },
    run: async (place, options) => {
      const path = attributePath(place, textOf(options, 'name') ?? '');
      return { result: await readPath(place, path, options) };
    },
  },
  'read-children-names': {
    description: 'Names the children of one type.',
    kind: 'read',
    parameters: {
      'child-type': CHILD_TYPE,
      'include-singletons': flag('Whether names that are declared but not yet added are listed too.'),
    },
    reply: NAMES,
    run: (place, options) => ({ result: childNames(place, options) }),
  },
  'read-children-resources': {
    description: 'Reads the children of one type.',
    kind: 'read',
    parameters: { 'child-type': CHILD_TYPE, ...RECURSION, ...INCLUDE_RUNTIME, ...INCLUDE_DEFAULTS },
    reply: {
      type: 'LIST',
      description: 'The children by name.',
      items: { type: 'OBJECT', description: 'A child.' },
    },
    run: async (place, options) => {
      const type = childType(place, options);
      const children = await readChildren(place, type, namesOf(place, type), options);
      return { result: Object.fromEntries(children.sort(([a], [b]) => (a < b ? -1 : 1))) };
    },
  },
};

type Entry = readonly [string, Value];

/** `only` spares the work of computing attributes and children that nobody has asked for. */
export async function readResource(
  place: Place,
  options: ValueObject,
  only?: readonly Value[],
): Promise<ValueObject> {
  if (options['attributes-only'] && options.recursive) {
    throw new OperationError(`'attributes-only' and 'recursive' cannot both be true.`);
  }
  const isWanted = (name: string): boolean => only?.includes(name) ?? true;
  const attributes = visibleAttributes(place.definition)
    .filter(([name, attribute]) => isWanted(name) && (!attribute.runtime || options['include-runtime']))
    .map(async ([name, attribute]): Promise<Entry> => [
      name,
      await readAttribute(place, name, attribute, options),
    ]);
  const shownTypes = childTypes(place.definition).filter((type) => isTypeShown(type, options));
  const types = options['attributes-only'] ? [] : shownTypes.filter(isWanted);
  const children = types.map(async (type): Promise<Entry> => {
    const names = namesOf(place, type).filter((name) => isShown(place, [type, name], options));
    const entries =
      depthOf(options) > 0
        ? await readChildren(place, type, names, deeper(options))
        : names.map((name): Entry => [name, null]);
    return [type, entries.length > 0 ? Object.fromEntries(entries) : null];
  });
  return Object.fromEntries(await Promise.all([...attributes, ...children]));
}

export async function readPath(place: Place, path: AttributePath, options: ValueObject): Promise<Value> {
  return partOf(path, await readAttribute(place, path.name, path.attribute, options));
}

export async function readAttribute(
  place: Place,
  name: string,
  attribute: AttributeDefinition,
  options: ValueObject,
): Promise<Value> {
  const own = attribute.read ? await attribute.read(place) : field(place.resource.attributes, name);
  const fallback = options['include-defaults'] ? attribute.default : null;
  // A host whose file gives it no name still has one.
  const implied = name === 'name' ? place.address.at(-1)?.[1] : undefined;
  const value = own ?? implied ?? fallback ?? null;
  if (!options['resolve-expressions']) return value;
  if (serverOf(place.address) !== undefined) return resolvedValue(place, value, attribute);
  throw new OperationError(
    `Expressions in ${formatAddress(place.address)} may differ from server to server. ` +
      'Read them under /host=H/server=S, or use :resolve-expression-on-domain.',
  );
}

function readChildren(
  parent: Place,
  type: string,
  names: readonly string[],
  options: ValueObject,
): Promise<Entry[]> {
  const hosts = hostsBelow(parent, type);
  const readHost = async (access: HostAccess, host: string): Promise<Entry> => {
    const address = [['host', host] as const];
    const answer = await access.execute(host, {
      name: 'read-resource',
      address,
      parameters: options,
      headers: {},
    });
    return [host, answer.result ?? null];
  };
  if (hosts) return Promise.all(names.map((host) => readHost(hosts, host)));
  const wanted = new Set(names);
  return Promise.all(
    [...childPlaces(parent, type)]
      .filter(([name]) => wanted.has(name))
      .map(async ([name, child]): Promise<Entry> => [name, await readResource(child, options)]),
  );
}

function childNames(place: Place, options: ValueObject): string[] {
  const type = childType(place, options);
  const declared = options['include-singletons'] ? definitionsOf(place.definition, type) : [];
  return [...new Set([...namesOf(place, type), ...declared.flatMap(({ name }) => name ?? [])])].sort();
}

function namesOf(parent: Place, type: string): readonly string[] {
  return hostsBelow(parent, type)?.names() ?? [...childPlaces(parent, type).keys()];
}

function hostsBelow(parent: Place, type: string): HostAccess | undefined {
  return parent.address.length === 0 && type === 'host' ? parent.scope.hosts : undefined;
}

function childType(place: Place, options: ValueObject): string {
  const type = textOf(options, 'child-type') ?? '';
  if (isForeign(place.definition)) throw insideForeign(place.address, `child type '${type}'`);
  if (definitionsOf(place.definition, type).length === 0) throw new OperationError(noChildType(place, type));
  return type;
}
