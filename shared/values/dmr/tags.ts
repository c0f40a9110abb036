// WildFly's binary form of values. Unlike its JSON, it tells a LONG from an INT and a property from an object.
import type { ValueType } from '../value.ts';

/** The byte in front of each value. */
export const TAGS = {
  BIG_DECIMAL: 'd',
  BIG_INTEGER: 'i',
  BOOLEAN: 'Z',
  BYTES: 'b',
  DOUBLE: 'D',
  EXPRESSION: 'e',
  INT: 'I',
  LIST: 'l',
  LONG: 'J',
  OBJECT: 'o',
  PROPERTY: 'p',
  STRING: 's',
  TYPE: 't',
  UNDEFINED: 'u',
} as const satisfies Record<ValueType, string>;

/** A string of more than 65,535 bytes. Its length counts characters. */
export const LONG_STRING = 'S';
