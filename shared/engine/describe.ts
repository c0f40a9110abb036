import type { AttributeDefinition, OperationDefinition, ValueDefinition } from '../model/definition.ts';
import { type Definitions, isRequired } from '../values/conform.ts';
import { TypeValue, type Value, type ValueObject, type ValueType } from '../values/value.ts';
import { isWritable } from './attributes.ts';
import { idleness } from './warnings.ts';

const LONGEST = 2 ** 31 - 1;
const RANGES: Partial<Record<ValueType, readonly [bigint, bigint]>> = {
  INT: [-(2n ** 31n), 2n ** 31n - 1n],
  LONG: [-(2n ** 63n), 2n ** 63n - 1n],
};

/** Reeve has no preview or experimental features. */
export const STABILITY = { stability: 'default' };

/** An operation's declaration in the shape that WildFly describes it. */
export function describeOperation(name: string, operation: OperationDefinition): ValueObject {
  const { description, kind, parameters = {}, reply } = operation;
  return {
    'operation-name': name,
    description,
    'request-properties': describeAll(parameters),
    'reply-properties': reply ? describeReply(reply) : {},
    ...STABILITY,
    'read-only': kind === 'read',
    'runtime-only': operation.runtimeOnly ?? kind === 'runtime',
  };
}

export function describeAttribute(attribute: AttributeDefinition, view: boolean): ValueObject {
  const writable = isWritable(attribute) && !view;
  return {
    ...describeValue(attribute),
    ...(attribute.group !== undefined && { 'attribute-group': attribute.group }),
    'access-type': writable ? 'read-write' : attribute.metric ? 'metric' : 'read-only',
    storage: attribute.runtime ? 'runtime' : 'configuration',
    ...(writable && { 'restart-required': attribute.restart ? 'jvm' : 'no-services' }),
  };
}

function describeReply(reply: ValueDefinition): ValueObject {
  const { type, description, required } = reply;
  const nillable = required === false && { nillable: true };
  return { type: new TypeValue(type), description, ...nillable, ...valueType(reply) };
}

function describeValue(definition: ValueDefinition): ValueObject {
  const { type, description, noEffect, alternatives, allowed } = definition;
  return {
    // WildFly has no word for "any type", and calls such a value a string.
    type: new TypeValue(type === 'UNDEFINED' ? 'STRING' : type),
    description: noEffect ? `${description} It ${idleness(definition)}` : description,
    'expressions-allowed': (definition.expressions ?? definition.items?.expressions) === true,
    required: definition.required === true,
    nillable: !isRequired(definition),
    ...(definition.default !== undefined && { default: definition.default }),
    ...(alternatives && { alternatives }),
    ...bounds(definition),
    ...(allowed && { allowed }),
    ...STABILITY,
    ...valueType(definition),
  };
}

function bounds(definition: ValueDefinition): ValueObject {
  const { type, min, max } = definition;
  if (['STRING', 'UNDEFINED', 'LIST', 'BYTES'].includes(type)) {
    return { 'min-length': BigInt(min ?? (type === 'LIST' ? 0 : 1)), 'max-length': BigInt(max ?? LONGEST) };
  }
  if (min === undefined && max === undefined) return {};
  const [least = null, most = null] = RANGES[type] ?? [];
  const bound = (limit: number): Value => (Number.isInteger(limit) ? BigInt(limit) : limit);
  return { min: min === undefined ? least : bound(min), max: max === undefined ? most : bound(max) };
}

function valueType({ items, fields = items?.fields }: ValueDefinition): ValueObject {
  if (fields) return { 'value-type': describeAll(fields) };
  return items ? { 'value-type': new TypeValue(items.type) } : {};
}

function describeAll(definitions: Definitions): ValueObject {
  return Object.fromEntries(Object.entries(definitions).map(([name, each]) => [name, describeValue(each)]));
}
