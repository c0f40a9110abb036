import type { OperationDefinition, OperationResult, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { conform, type Definitions } from '../values/conform.ts';
import { field, isList, isObject, sameValue, type Value, type ValueObject } from '../values/value.ts';
import { type AttributePath, attributePath, noItem, partDefinition, withPart } from './attribute-path.ts';
import { textOf } from './attributes.ts';
import { readPath } from './reads.ts';
import { withWarnings } from './warnings.ts';
import { ATTRIBUTE_NAME, writeAttribute } from './writes.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

/** A list or a map in an attribute, with the operation's parameters. */
interface Collection {
  readonly path: AttributePath;
  readonly definition: ValueDefinition | undefined;
  readonly value: Value;
  readonly parameters: ValueObject;
}

const INDEX: ValueDefinition = { type: 'INT', description: 'A position in the list. The first is 0.' };
const KEY: ValueDefinition = { type: 'STRING', description: 'The key of the entry.', required: true };
const VALUE: ValueDefinition = { type: 'UNDEFINED', description: 'The value of the item or the entry.' };

export const COLLECTION_READS: Operations = {
  'list-get': {
    ...declared('Reads one item of a list. There is no result where it has none there.', { index: INDEX }),
    kind: 'read',
    run: async (place, parameters) => {
      const { value } = await collectionOf(place, parameters, 'LIST');
      if (typeof parameters.index !== 'number') throw new OperationError(`'index' is required.`);
      return found(itemsOf(value)[parameters.index] ?? null);
    },
  },
  'map-get': {
    ...declared('Reads one entry of a map. There is no result where it has no such key.', { key: KEY }),
    kind: 'read',
    run: async (place, parameters) => {
      const { value } = await collectionOf(place, parameters, 'OBJECT');
      return found(field(value, keyOf(parameters)));
    },
  },
};

export const COLLECTION_WRITES: Operations = {
  'list-add': editing('LIST', addItem, 'Adds an item to a list, at the index or else at the end.', {
    value: VALUE,
    index: INDEX,
  }),
  'list-remove': editing('LIST', removeItem, 'Removes the item at the index, or else the first equal one.', {
    value: VALUE,
    index: INDEX,
  }),
  'list-clear': editing('LIST', () => [], 'Removes every item of a list.'),
  'map-put': editing('OBJECT', putEntry, 'Sets one entry of a map.', { key: KEY, value: VALUE }),
  'map-remove': editing('OBJECT', removeEntry, 'Removes one entry of a map.', { key: KEY }),
  'map-clear': editing('OBJECT', () => ({}), 'Removes every entry of a map.'),
};

function addItem({ path, value, parameters }: Collection): Value {
  const items = itemsOf(value);
  const index = typeof parameters.index === 'number' ? parameters.index : items.length;
  if (index < 0 || index > items.length) throw noItem(path, value, index);
  return items.toSpliced(index, 0, field(parameters, 'value'));
}

function removeItem({ path, definition, value, parameters }: Collection): Value | undefined {
  if (!isList(value)) throw nothingToRemove(path);
  const { index, value: given = null } = parameters;
  if (typeof index === 'number') {
    if (value[index] === undefined) throw noItem(path, value, index);
    return value.toSpliced(index, 1);
  }
  if (given === null) return undefined;
  const unwanted = definition?.items ? conform(given, definition.items, 'value') : given;
  const position = value.findIndex((item) => sameValue(item, unwanted));
  return position < 0 ? undefined : value.toSpliced(position, 1);
}

function putEntry({ value, parameters }: Collection): Value {
  return { ...(isObject(value) && value), [keyOf(parameters)]: field(parameters, 'value') };
}

function removeEntry({ path, value, parameters }: Collection): Value | undefined {
  if (!isObject(value)) throw nothingToRemove(path);
  const unwanted = keyOf(parameters);
  if (!Object.hasOwn(value, unwanted)) return undefined;
  return Object.fromEntries(Object.entries(value).filter(([key]) => key !== unwanted));
}

/** `edit` gives the new collection, or nothing where it has found nothing to remove. */
function editing(
  type: 'LIST' | 'OBJECT',
  edit: (collection: Collection) => Value | undefined,
  description: string,
  parameters: Definitions = {},
): OperationDefinition {
  const run = async (place: Place, given: ValueObject): Promise<OperationResult> => {
    const collection = await collectionOf(place, given, type);
    const { name, attribute, subject } = collection.path;
    const edited = edit(collection);
    if (edited === undefined) return withWarnings({}, [`${subject} has no such item, so none was removed.`]);
    const whole = field(place.resource.attributes, name) ?? attribute.default ?? null;
    const write = place.definition.operations?.['write-attribute']?.run ?? writeAttribute;
    return write(place, { name, value: withPart(collection.path, whole, edited) });
  };
  return { ...declared(description, parameters), kind: 'write', run };
}

function declared(description: string, parameters: Definitions): Omit<OperationDefinition, 'kind' | 'run'> {
  return { description, onAttribute: true, parameters: { name: ATTRIBUTE_NAME, ...parameters } };
}

async function collectionOf(
  place: Place,
  parameters: ValueObject,
  type: 'LIST' | 'OBJECT',
): Promise<Collection> {
  const path = attributePath(place, textOf(parameters, 'name') ?? '');
  const definition = partDefinition(path);
  if (definition && definition.type !== type) {
    const wanted = type === 'LIST' ? 'a list' : 'a map';
    throw new OperationError(`${path.subject} is of type ${definition.type}, not ${wanted}.`);
  }
  return { path, definition, parameters, value: await readPath(place, path, { 'include-defaults': true }) };
}

function nothingToRemove({ subject }: AttributePath): OperationError {
  return new OperationError(`${subject} is undefined, so nothing can be removed from it.`);
}

function found(result: Value): OperationResult {
  return result === null ? {} : { result };
}

function itemsOf(value: Value): readonly Value[] {
  return isList(value) ? value : [];
}

function keyOf(parameters: ValueObject): string {
  return textOf(parameters, 'key') ?? '';
}
