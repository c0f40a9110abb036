import { Expression, isList, Property, TypeValue, type Value } from '../value.ts';
import { LONG_STRING, TAGS } from './tags.ts';

const LONGEST_TEXT = 0xffff;

/** Writes WildFly's binary form. */
export function toDmr(value: Value): Buffer {
  return Buffer.concat(partsOf(value));
}

function partsOf(value: Value): Uint8Array[] {
  if (value === null) return [tag(TAGS.UNDEFINED)];
  if (typeof value === 'boolean') return [tag(TAGS.BOOLEAN), Uint8Array.of(Number(value))];
  if (typeof value === 'bigint') return [tag(TAGS.LONG), sized(8, (bytes) => bytes.writeBigInt64BE(value))];
  if (typeof value === 'number') {
    if ((value | 0) === value) return [tag(TAGS.INT), int(value)];
    return [tag(TAGS.DOUBLE), sized(8, (bytes) => bytes.writeDoubleBE(value))];
  }
  if (typeof value === 'string') {
    const bytes = javaUtf8(value);
    if (bytes.length > LONGEST_TEXT) return [tag(LONG_STRING), int(value.length), bytes];
    return [tag(TAGS.STRING), ...text(value)];
  }
  if (value instanceof Uint8Array) return [tag(TAGS.BYTES), int(value.length), value];
  if (value instanceof Expression) return [tag(TAGS.EXPRESSION), ...text(value.text)];
  if (value instanceof TypeValue) return [tag(TAGS.TYPE), tag(TAGS[value.type])];
  if (value instanceof Property) return [tag(TAGS.PROPERTY), ...text(value.name), ...partsOf(value.value)];
  if (isList(value)) return [tag(TAGS.LIST), int(value.length), ...value.flatMap(partsOf)];
  const fields = Object.entries(value).map(([key, inner]) => [...text(key), ...partsOf(inner)]);
  return [tag(TAGS.OBJECT), int(fields.length), ...fields.flat()];
}

function text(value: string): Uint8Array[] {
  const bytes = javaUtf8(value);
  if (bytes.length > LONGEST_TEXT)
    throw new RangeError(`a name or an expression is longer than ${LONGEST_TEXT} bytes`);
  return [sized(2, (length) => length.writeUInt16BE(bytes.length)), bytes];
}

/** Java encodes each half of a surrogate pair by itself, and NUL in two bytes. */
function javaUtf8(value: string): Uint8Array {
  const bytes: number[] = [];
  for (let index = 0; index < value.length; index++) {
    const unit = value.charCodeAt(index);
    if (unit > 0 && unit < 0x80) bytes.push(unit);
    else if (unit < 0x800) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
    else bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  }
  return Uint8Array.from(bytes);
}

function tag(letter: string): Uint8Array {
  return Uint8Array.of(letter.charCodeAt(0));
}

function int(value: number): Uint8Array {
  return sized(4, (bytes) => bytes.writeInt32BE(value));
}

function sized(length: number, fill: (bytes: Buffer) => unknown): Uint8Array {
  const bytes = Buffer.alloc(length);
  fill(bytes);
  return bytes;
}
