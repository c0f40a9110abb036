import { Refusal } from '../errors.ts';
import { Expression, isList, Property, TypeValue, VALUE_TYPES, type Value } from '../values/value.ts';

/** `Value` of proto/value.proto. At most one field is set. */
export interface WireValue {
  readonly boolean?: boolean;
  readonly int?: number;
  readonly long?: string;
  readonly double?: number;
  readonly string?: string;
  readonly bytes?: Uint8Array;
  readonly expression?: string;
  readonly type?: string;
  readonly property?: WireField;
  readonly list?: { readonly items: readonly WireValue[] };
  readonly object?: { readonly fields: readonly WireField[] };
}

interface WireField {
  readonly name: string;
  readonly value: WireValue | null;
}

export function toWire(value: Value): WireValue {
  if (value === null) return {};
  if (typeof value === 'boolean') return { boolean: value };
  if (typeof value === 'string') return { string: value };
  if (typeof value === 'number') return Object.is(value | 0, value) ? { int: value } : { double: value };
  if (typeof value === 'bigint') return longToWire(value);
  if (value instanceof Uint8Array) return { bytes: value };
  if (value instanceof Expression) return { expression: value.text };
  if (value instanceof TypeValue) return { type: value.type };
  if (value instanceof Property) return { property: fieldToWire([value.name, value.value]) };
  if (isList(value)) return { list: { items: value.map(toWire) } };
  return { object: { fields: Object.entries(value).map(fieldToWire) } };
}

/** A message field that was left out arrives as null, and is the undefined value. */
export function fromWire(wire: WireValue | null | undefined): Value {
  if (!wire) return null;
  if (wire.object) return Object.fromEntries(wire.object.fields.map(fieldFromWire));
  if (wire.list) return wire.list.items.map(fromWire);
  if (wire.property) return new Property(...fieldFromWire(wire.property));
  if (wire.long !== undefined) return BigInt(wire.long);
  if (wire.expression !== undefined) return new Expression(wire.expression);
  if (wire.type !== undefined) return typeFromWire(wire.type);
  // A copy, or the value would keep the whole message that it came in alive.
  if (wire.bytes) return new Uint8Array(wire.bytes);
  return wire.string ?? wire.boolean ?? wire.int ?? wire.double ?? null;
}

/** The encoder would wrap a number past 64 bits without a word, so such a one travels as its digits. */
function longToWire(value: bigint): WireValue {
  return BigInt.asIntN(64, value) === value ? { long: String(value) } : { string: String(value) };
}

function fieldToWire([name, value]: [string, Value]): WireField {
  return { name, value: toWire(value) };
}

function fieldFromWire({ name, value }: WireField): [string, Value] {
  return [name, fromWire(value)];
}

function typeFromWire(name: string): TypeValue {
  const type = VALUE_TYPES.find((known) => known === name);
  if (!type)
    throw new Refusal(`${JSON.stringify(name)} is not a type. The types are ${VALUE_TYPES.join(', ')}.`);
  return new TypeValue(type);
}
