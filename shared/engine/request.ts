import type { Address, AddressStep } from '../model/address.ts';
import { type Operation, OperationError } from '../model/operation.ts';
import { entriesOf } from '../values/conform.ts';
import { field, isList, isObject, Property, type Value, type ValueObject } from '../values/value.ts';

const ENVELOPE = new Set(['operation', 'address', 'operation-headers', 'json.pretty']);

const MAX_STEPS = 100;
const MAX_PATH_LENGTH = 65_536;

// A name is bare, or quoted as `formatAddress` does. Sticky, so that a fault cannot be skipped.
const PATH_STEP = /\/?([^/=]+)=("(?:[^"\\]|\\.)*"|[^/"]+)(?=\/|$)/gy;

/** Reads a request in WildFly's shape. Whatever is not part of the envelope is a parameter. */
export function parseOperation(request: Value): Operation {
  const name = field(request, 'operation');
  if (!isObject(request) || typeof name !== 'string' || name === '') {
    throw new OperationError(
      `A request must be an object that names its 'operation', such as "read-resource".`,
    );
  }
  const headers = entriesOf(field(request, 'operation-headers') ?? {});
  if (!headers) throw new OperationError(`'operation-headers' must be an object.`);
  return {
    name,
    address: parseAddress(field(request, 'address')),
    parameters: Object.fromEntries(Object.entries(request).filter(([key]) => !ENVELOPE.has(key))),
    headers: Object.fromEntries(headers),
  };
}

/** The request that `parseOperation` reads back as this operation. */
export function operationValue({ name, address, parameters, headers }: Operation): ValueObject {
  return {
    operation: name,
    address: addressValue(address),
    ...parameters,
    ...(Object.keys(headers).length > 0 && { 'operation-headers': headers }),
  };
}

/** Takes `[{"a":"b"}]`, `[("a" => "b")]`, `["a","b"]`, `{"a":"b"}` and `"/a=b"`. Undefined is the root. */
export function parseAddress(value: Value): Address {
  if (value === null) return [];
  if (typeof value === 'string') return parsePath(value);
  const items = isList(value) ? value : [value];
  const steps: AddressStep[] = [];
  for (let index = 0; index < items.length; index++) {
    const item = items[index] ?? null;
    const entries = typeof item === 'string' ? [[item, items[++index] ?? null] as const] : entriesOf(item);
    if (!entries) throw malformed('each step must have a type and a name');
    for (const [type, name] of entries) steps.push(step(type, name));
    if (steps.length > MAX_STEPS) throw malformed(`it has more than ${MAX_STEPS} steps`);
  }
  return steps;
}

export function addressValue(address: Address): Value {
  return address.map(([type, name]) => new Property(type, name));
}

function parsePath(text: string): Address {
  if (text.length > MAX_PATH_LENGTH) throw malformed(`it is longer than ${MAX_PATH_LENGTH} characters`);
  const path = text.trim().replace(/\/$/, '');
  const matches = [...path.matchAll(PATH_STEP)];
  if (matches.length > MAX_STEPS) throw malformed(`it has more than ${MAX_STEPS} steps`);
  const read = matches.reduce((length, [whole]) => length + whole.length, 0);
  if (read < path.length) throw malformed(`'${path.slice(read, read + 80)}' is not of the form /type=name`);
  return matches.map(([, type = '', name = '']) => step(type, name.startsWith('"') ? unquote(name) : name));
}

function unquote(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    throw malformed(`${quoted} has a faulty escape`);
  }
}

function step(type: string, name: Value): AddressStep {
  if (type === '') throw malformed('a step has no type');
  if (name === null || name === '') throw malformed(`'${type}' has no name`);
  if (typeof name === 'object') throw malformed(`the name of '${type}' must be a string`);
  // A list of one name is that name.
  return [type, String(name).replace(/^\[([^,[\]]+)\]$/, '$1')];
}

function malformed(fault: string): OperationError {
  return new OperationError(`The address is not valid: ${fault}. Write it as [{"server-group":"main"}].`);
}
