import { Expression, isList, Property, TypeValue, type Value } from './value.ts';

const INDENT = '    ';
const BYTES_PER_LINE = 8;

/** Writes WildFly's text form, `{"a" => 1}`, down to its spacing, which scripts search for. */
export function toText(value: Value): string {
  return write(value, '\n');
}

/** `margin` begins a line at this depth. */
function write(value: Value, margin: string): string {
  if (value === null) return 'undefined';
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'boolean') return String(value);
  if (typeof value === 'bigint') return `${value}L`;
  if (typeof value === 'number') return writeNumber(value);
  if (value instanceof Expression) return `expression ${quote(value.text)}`;
  if (value instanceof TypeValue) return value.type;
  if (value instanceof Property) return `(${writePair(value.name, value.value, margin)})`;
  if (value instanceof Uint8Array) return writeBytes(value, margin);

  const size = isList(value) ? value.length : Object.keys(value).length;
  const inner = size > 1 ? margin + INDENT : margin;
  const items = isList(value)
    ? value.map((item) => write(item, inner))
    : Object.entries(value).map(([key, item]) => writePair(key, item, inner));
  const body = size > 1 ? block(items, margin) : items.join('');
  return isList(value) ? `[${body}]` : `{${body}}`;
}

function writePair(name: string, value: Value, margin: string): string {
  return `${quote(name)} => ${write(value, margin)}`;
}

function writeBytes(bytes: Uint8Array, margin: string): string {
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; start += BYTES_PER_LINE) {
    const row = [...bytes.subarray(start, start + BYTES_PER_LINE)];
    lines.push(row.map((byte) => `0x${byte.toString(16).padStart(2, '0')}`).join(', '));
  }
  return `bytes {${block(lines, margin)}}`;
}

function block(lines: readonly string[], margin: string): string {
  return lines.map((line) => margin + INDENT + line).join(',') + margin;
}

/** A DOUBLE is written as Java writes it, which keeps a whole one apart from a LONG. */
function writeNumber(number: number): string {
  const isInt = (number | 0) === number;
  const size = Math.abs(number);
  if (isInt || !Number.isFinite(number) || (size >= 1e-3 && size < 1e7)) return String(number);
  const [digits = '', exponent = ''] = number.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

function quote(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
