import { MASK, namesSecret, shown } from '../diff/masking.ts';
import { operationNamed } from '../engine/catalogue.ts';
import { declarationAt } from '../engine/places.ts';
import { operationValue, parseOperation } from '../engine/request.ts';
import { Refusal } from '../errors.ts';
import type { OperationDefinition, ResourceDefinition, ValueDefinition } from '../model/definition.ts';
import type { Operation } from '../model/operation.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../values/value.ts';

/** The parameter in which an operation holds further requests. */
const NESTED = new Map([
  ['composite', 'steps'],
  ['dry-run', 'operations'],
]);
const MAX_DEPTH = 32;
const HASH_BYTES = 20;

/** Whatever these hold may be a secret, though neither a name nor a declaration need say so. */
const OPAQUE = /^(xml|bytes|secret-value|key|clear-text)$/;

interface Declared {
  readonly resource?: ResourceDefinition;
  readonly operation?: OperationDefinition;
}

/**
 * A request as a log may show it, with the steps of a composite or a dry run. `root` declares the tree that
 * it is sent to. Where that knows nothing, as of WildFly's own operations, names decide. It never throws:
 * what cannot be read as a request is masked whole.
 */
export function maskedRequest(request: Value, root: ResourceDefinition, depth = 0): Value {
  if (depth > MAX_DEPTH) return MASK;
  const operation = attempt(() => parseOperation(request));
  return operation ? operationValue(maskedOperation(operation, root, depth)) : MASK;
}

export function maskedOperation(operation: Operation, root: ResourceDefinition, depth = 0): Operation {
  const resource = attempt(() => declarationAt(root, operation.address));
  const declared = {
    resource: resource?.definition,
    operation: resource && attempt(() => operationNamed(resource, operation.name)),
  };
  const parameters = Object.entries(operation.parameters).map(([name, value]): [string, Value] => {
    if (value === null) return [name, null];
    if (NESTED.get(operation.name) !== name)
      return [name, attempt(() => maskedParameter(name, value, operation, declared)) ?? MASK];
    return [name, isList(value) ? value.map((step) => maskedRequest(step, root, depth + 1)) : MASK];
  });
  const headers = attempt(() => shown(operation.headers, '', undefined) as ValueObject) ?? {};
  return { ...operation, parameters: Object.fromEntries(parameters), headers };
}

function maskedParameter(name: string, value: Value, operation: Operation, declared: Declared): Value {
  const { address, parameters } = operation;
  if (name === 'value') {
    const [attribute, key] = [field(parameters, 'name'), field(parameters, 'key')];
    const path = typeof attribute === 'string' ? attribute : '';
    const names = [address.at(-1)?.[1], path, key, ...path.split(/[.[\]]/)];
    if (names.some((each) => typeof each === 'string' && namesSecret(each))) return MASK;
    if (path !== '') return maskedAttribute(path, value, declared.resource);
  }
  // The key of a map's entry is a name. Any other may be a key that locks something.
  if (OPAQUE.test(name) && !(name === 'key' && operation.name.startsWith('map-'))) return MASK;
  const definition = ownOf(declared.operation?.parameters, name);
  if (definition?.sensitive || (namesSecret(name) && typeof value !== 'boolean')) return MASK;
  return shown(withoutPayloads(value), name, definition);
}

/** `path` may name a part of an attribute, as `credential-reference.clear-text` does. */
function maskedAttribute(path: string, value: Value, resource: ResourceDefinition | undefined): Value {
  const whole = ownOf(resource?.attributes, path);
  const outer = whole ?? ownOf(resource?.attributes, path.replace(/[.[].*/s, ''));
  if (outer?.sensitive || outer?.items?.sensitive) return MASK;
  return shown(withoutPayloads(value), path, whole);
}

/** Bytes that are no hash are a file's content. */
function withoutPayloads(value: Value): Value {
  if (value instanceof Uint8Array) return value.length === HASH_BYTES ? value : MASK;
  if (isList(value)) return value.map(withoutPayloads);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [key, key === 'bytes' ? MASK : withoutPayloads(inner)]),
  );
}

function ownOf(
  definitions: Readonly<Record<string, ValueDefinition>> | undefined,
  name: string,
): ValueDefinition | undefined {
  return definitions && Object.hasOwn(definitions, name) ? definitions[name] : undefined;
}

/** A RangeError is that of a value nested too deep for the stack. */
function attempt<Result>(find: () => Result): Result | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof Refusal || error instanceof RangeError) return undefined;
    throw error;
  }
}
