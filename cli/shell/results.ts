import { toText } from '../../shared/values/text.ts';
import { Expression, isObject, type Value } from '../../shared/values/value.ts';

/** An object's fields. Anything else, such as a type with no children, has none. */
export function fieldsOf(value: Value): Map<string, Value> {
  return new Map(isObject(value) ? Object.entries(value) : []);
}

/** A value on one line, with no quotes around a string. */
export function plainText(value: Value): string {
  if (value instanceof Expression) return value.text;
  if (typeof value === 'string' || typeof value === 'bigint') return String(value);
  return toText(value).replace(/\n */g, '');
}
