import { formatAddress, hostOf } from '../model/address.ts';
import type {
  AttributeDefinition,
  OperationDefinition,
  Place,
  ValueDefinition,
} from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { HostAccess } from '../model/scope.ts';
import type { Definitions } from '../values/conform.ts';
import { field, type Value, type ValueObject } from '../values/value.ts';
import { attributeNamed, textOf, visibleAttributes } from './attributes.ts';
import { childPlaces, childTypes, definitionsOf, noChildType } from './places.ts';
import { deeper, depthOf, isProxy, RECURSION } from './recursion.ts';
import { resolvedValue } from './resolve.ts';
import { ATTRIBUTE_NAME } from './writes.ts';

const VALUE_OPTIONS: Definitions = {
  'include-defaults': {
    type: 'BOOLEAN',
    description: 'Whether an undefined attribute shows its default.',
    default: true,
  },
  'resolve-expressions': {
    type: 'BOOLEAN',
    description: "Whether expressions are resolved with the host's properties. Only under /host=.",
    default: false,
  },
};

const RESOURCE_OPTIONS: Definitions = {
  ...RECURSION,
  'include-runtime': { type: 'BOOLEAN', description: 'Whether runtime attributes are read.', default: false },
  ...VALUE_OPTIONS,
};

const CHILD_TYPE: ValueDefinition = {
  type: 'STRING',
  description: 'The type of the children.',
  required: true,
};

export const NAMES: ValueDefinition = {
  type: 'LIST',
  description: 'The names, sorted.',
  items: { type: 'STRING', description: 'A name.' },
};

export const READS: Readonly<Record<string, OperationDefinition>> = {
  'read-resource': {
    description: 'Reads the attributes of the resource, and names or reads its children.',
    kind: 'read',
    parameters: {
      ...RESOURCE_OPTIONS,
      'attributes-only': { type: 'BOOLEAN', description: 'Whether children are left out.', default: false },
    },
    reply: { type: 'OBJECT', description: 'The attributes, then the children by type and name.' },
    run: async (place, options) => ({ result: await readResource(place, options) }),
  },
  'read-attribute': {
    description: 'Reads one attribute.',
    kind: 'read',
    parameters: { name: ATTRIBUTE_NAME, ...VALUE_OPTIONS },
    reply: { type: 'OBJECT', description: 'The value.' },
    run: async (place, options) => {
      const name = textOf(options, 'name') ?? '';
      return { result: await readAttribute(place, name, attributeNamed(place, name), options) };
    },
  },
  'read-children-names': {
    description: 'Names the children of one type.',
    kind: 'read',
    parameters: {
      'child-type': CHILD_TYPE,
      'include-singletons': {
        type: 'BOOLEAN',
        description: 'Whether names that are declared but not yet added are listed too.',
        default: false,
      },
    },
    reply: NAMES,
    run: (place, options) => ({ result: childNames(place, options) }),
  },
  'read-children-resources': {
    description: 'Reads the children of one type.',
    kind: 'read',
    parameters: { 'child-type': CHILD_TYPE, ...RESOURCE_OPTIONS },
    reply: { type: 'OBJECT', description: 'The children by name.' },
    run: async (place, options) => {
      const children = await readChildren(place, childType(place, options), options);
      return { result: Object.fromEntries(children.sort(([a], [b]) => (a < b ? -1 : 1))) };
    },
  },
};

type Entry = readonly [string, Value];

async function readResource(place: Place, options: ValueObject): Promise<ValueObject> {
  const attributes = visibleAttributes(place.definition)
    .filter(([, attribute]) => !attribute.runtime || options['include-runtime'])
    .map(async ([name, attribute]): Promise<Entry> => [
      name,
      await readAttribute(place, name, attribute, options),
    ]);
  const types = options['attributes-only'] ? [] : childTypes(place.definition);
  const children = types.map(async (type): Promise<Entry> => {
    const descends = depthOf(options) > 0 && (options.proxies === true || !isProxy(place, type));
    const entries = descends
      ? await readChildren(place, type, deeper(options))
      : namesOf(place, type).map((name): Entry => [name, null]);
    return [type, entries.length > 0 ? Object.fromEntries(entries) : null];
  });
  return Object.fromEntries(await Promise.all([...attributes, ...children]));
}

async function readAttribute(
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
  if (hostOf(place.address) !== undefined) return resolvedValue(place, value, attribute);
  throw new OperationError(
    `Expressions in ${formatAddress(place.address)} may differ from host to host. Resolve them under /host=NAME.`,
  );
}

function readChildren(parent: Place, type: string, options: ValueObject): Promise<Entry[]> {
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
  if (hosts) return Promise.all(hosts.names().map((host) => readHost(hosts, host)));
  return Promise.all(
    [...childPlaces(parent, type)].map(async ([name, child]): Promise<Entry> => [
      name,
      await readResource(child, options),
    ]),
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
  if (definitionsOf(place.definition, type).length === 0) throw new OperationError(noChildType(place, type));
  return type;
}
