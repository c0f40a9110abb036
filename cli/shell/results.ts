import { toText } from '../../shared/values/text.ts';
import { Expression, isList, isObject, Property, type Value } from '../../shared/values/value.ts';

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

/** A result as commands print it: a line for each item or field, and none for an undefined result. */
export function readableLines(value: Value): string[] {
  if (value === null) return [];
  if (isList(value)) return value.flatMap(readableLines);
  if (value instanceof Property) return readableLines(Object.fromEntries([[value.name, value.value]]));
  if (!isObject(value)) return [typeof value === 'string' ? value : toText(value)];
  return Object.entries(value).flatMap(([name, inner]) =>
    isList(inner) || isObject(inner)
      ? [name, ...readableLines(inner).map((line) => `\t${line}`)]
      : [`${name}=${readableLines(inner).join('') || 'n/a'}`],
  );
}
