/** The values of the management model. A `number` is an INT or a DOUBLE, and a `bigint` a LONG. */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Expression
  | Property
  | TypeValue
  | readonly Value[]
  | ValueObject;

/** Keys come from users: read them with `field` and build objects with `Object.fromEntries` or spread. */
export interface ValueObject {
  readonly [key: string]: Value;
}

export const VALUE_TYPES = [
  'BIG_DECIMAL',
  'BIG_INTEGER',
  'BOOLEAN',
  'BYTES',
  'DOUBLE',
  'EXPRESSION',
  'INT',
  'LIST',
  'LONG',
  'OBJECT',
  'PROPERTY',
  'STRING',
  'TYPE',
  'UNDEFINED',
] as const;

export type ValueType = (typeof VALUE_TYPES)[number];

/** Text with `${…}` in it, kept unresolved. */
export class Expression {
  constructor(readonly text: string) {}
}

/** One named value, such as a step of an address. */
export class Property {
  constructor(
    readonly name: string,
    readonly value: Value,
  ) {}
}

/** A type as a value, as descriptions use it. */
export class TypeValue {
  constructor(readonly type: ValueType) {}
}

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

export function isObject(value: Value | undefined): value is ValueObject {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** An object's own field, or null. Anything but an object has no fields. */
export function field(value: Value | undefined, key: string): Value {
  return isObject(value) && Object.hasOwn(value, key) ? (value[key] ?? null) : null;
}

/** Deep equality. The order of an object's keys does not count. */
export function sameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a instanceof Expression) return b instanceof Expression && a.text === b.text;
  if (a instanceof TypeValue) return b instanceof TypeValue && a.type === b.type;
  if (a instanceof Property) return b instanceof Property && a.name === b.name && sameValue(a.value, b.value);
  if (a instanceof Uint8Array) return b instanceof Uint8Array && Buffer.compare(a, b) === 0;
  if (isList(a)) {
    return isList(b) && a.length === b.length && a.every((item, index) => sameValue(item, b[index] ?? null));
  }
  if (!isObject(a) || !isObject(b)) return false;
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && sameValue(field(a, key), field(b, key)))
  );
}
