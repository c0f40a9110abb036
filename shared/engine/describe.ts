import type { AttributeDefinition, OperationDefinition, ValueDefinition } from '../model/definition.ts';
import { type Definitions, isRequired, leastLength } from '../values/conform.ts';
import { TypeValue, type Value, type ValueObject } from '../values/value.ts';
import { isWritable } from './attributes.ts';

const LONGEST = 2 ** 31 - 1;

/** An operation's declaration in the shape that WildFly describes it. */
export function describeOperation(name: string, operation: OperationDefinition): ValueObject {
  const { description, kind, parameters = {}, reply } = operation;
  return {
    'operation-name': name,
    description,
    'request-properties': describeAll(parameters),
    'reply-properties': reply
      ? { type: new TypeValue(reply.type), description: reply.description, ...valueType(reply) }
      : {},
    'read-only': kind === 'read',
    'runtime-only': kind === 'runtime',
  };
}

export function describeAttribute(attribute: AttributeDefinition, view: boolean): ValueObject {
  const writable = isWritable(attribute) && !view;
  return {
    ...describeValue(attribute),
    'access-type': writable ? 'read-write' : 'read-only',
    storage: attribute.runtime ? 'runtime' : 'configuration',
    ...(writable && { 'restart-required': attribute.restart ? 'jvm' : 'no-services' }),
  };
}

function describeValue(definition: ValueDefinition): ValueObject {
  const { type, description, noEffect, alternatives, allowed } = definition;
  return {
    // WildFly has no word for "any type", and calls such a value a string.
    type: new TypeValue(type === 'UNDEFINED' ? 'STRING' : type),
    description: noEffect ? `${description} It has no effect. ${noEffect}` : description,
    'expressions-allowed': definition.expressions === true,
    required: definition.required === true,
    nillable: !isRequired(definition),
    ...(definition.default !== undefined && { default: definition.default }),
    ...(alternatives && { alternatives }),
    ...(allowed ? { allowed } : bounds(definition)),
    ...valueType(definition),
  };
}

function bounds(definition: ValueDefinition): ValueObject {
  const { type, min, max } = definition;
  if (type === 'STRING' || type === 'LIST' || type === 'BYTES') {
    return { 'min-length': BigInt(leastLength(definition)), 'max-length': BigInt(max ?? LONGEST) };
  }
  const bound = (limit: number): Value => (Number.isInteger(limit) ? BigInt(limit) : limit);
  return { ...(min !== undefined && { min: bound(min) }), ...(max !== undefined && { max: bound(max) }) };
}

function valueType({ items, fields = items?.fields }: ValueDefinition): ValueObject {
  if (fields) return { 'value-type': describeAll(fields) };
  return items ? { 'value-type': new TypeValue(items.type) } : {};
}

function describeAll(definitions: Definitions): ValueObject {
  return Object.fromEntries(Object.entries(definitions).map(([name, each]) => [name, describeValue(each)]));
}
