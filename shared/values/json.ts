import { messageOf } from '../errors.ts';
import { OperationError } from '../model/operation.ts';
import { Expression, isList, Property, TypeValue, type Value, VALUE_TYPES } from './value.ts';

/** How deep lists and objects may lie within each other. */
export const MAX_NESTING = 100;

const INDENT = '    ';
const BASE64 = /^[A-Za-z0-9+/\s]*={0,2}$/;

/**
 * Reads WildFly's JSON form. A whole number too big for an INT is a LONG, with all its digits. A number
 * that would lose digits, such as the version 1.10, is kept as text until its declared type is known.
 */
export function fromJson(text: string): Value {
  const json = escapeLineBreaks(text.replace(/^\uFEFF/, ''));
  refuseDeepNesting(json);
  try {
    JSON.parse(json);
  } catch (error) {
    throw new OperationError(`This is not valid JSON: ${messageOf(error)}.`);
  }
  const { indexed, numbers } = setNumbersAside(json);
  return revive(JSON.parse(indexed), numbers);
}

/** Writes WildFly's JSON form, down to its spacing, which monitoring scripts search for. */
export function toJson(value: Value, pretty = false): string {
  return write(value, pretty ? '\n' : undefined);
}

/** WildFly takes line breaks and tabs in a string as they stand, and shell scripts send them so. */
function escapeLineBreaks(json: string): string {
  let escaped = '';
  let copied = 0;
  for (let start = json.indexOf('"'); start >= 0; start = json.indexOf('"', copied)) {
    const end = endOfString(json, start + 1);
    const string = json.slice(start, end).replace(/[\t\n\r]/g, (it) => JSON.stringify(it).slice(1, -1));
    escaped += json.slice(copied, start) + string;
    copied = end;
  }
  return escaped + json.slice(copied);
}

/** Comes before parsing, which takes seconds for millions of levels. */
function refuseDeepNesting(json: string): void {
  const marks = /["[\]{}]/g;
  let depth = 0;
  for (let mark = marks.exec(json); mark && depth <= MAX_NESTING; mark = marks.exec(json)) {
    if (mark[0] === '"') marks.lastIndex = endOfString(json, marks.lastIndex);
    else depth += '[{'.includes(mark[0]) ? 1 : -1;
  }
  if (depth > MAX_NESTING) {
    throw new OperationError(`The JSON is nested more than ${MAX_NESTING} levels deep, which is the limit.`);
  }
}

/** JSON.parse rounds big numbers, so each is kept as text and its index is parsed in its place. */
function setNumbersAside(json: string): { indexed: string; numbers: string[] } {
  const tokens = /"|-?\d[\d.eE+-]*/g;
  const numbers: string[] = [];
  let indexed = '';
  let copied = 0;
  for (let token = tokens.exec(json); token; token = tokens.exec(json)) {
    if (token[0] === '"') {
      tokens.lastIndex = endOfString(json, tokens.lastIndex);
      continue;
    }
    indexed += json.slice(copied, token.index) + String(numbers.push(token[0]) - 1);
    copied = tokens.lastIndex;
  }
  return { indexed: indexed + json.slice(copied), numbers };
}

/**
 * Just past the closing quote, or past the text's end where there is none. A regular expression would
 * overflow its stack on a string with millions of escapes.
 */
export function endOfString(json: string, start: number): number {
  let index = start;
  while (index < json.length && json[index] !== '"') index += json[index] === '\\' ? 2 : 1;
  return index + 1;
}

function revive(parsed: unknown, numbers: readonly string[]): Value {
  if (parsed === null || typeof parsed === 'string' || typeof parsed === 'boolean') return parsed;
  if (typeof parsed === 'number') return readNumber(numbers[parsed] ?? '');
  const inner = (item: unknown): Value => revive(item, numbers);
  if (Array.isArray(parsed)) return parsed.map(inner);
  const entries = Object.entries(parsed as object).map(([key, item]) => [key, inner(item)] as const);
  const tagged = entries.length === 1 && entries[0] ? readTagged(...entries[0]) : undefined;
  return tagged ?? Object.fromEntries(entries);
}

function readNumber(token: string): number | bigint | string {
  const number = Number(token);
  const whole = /^-?\d+$/.test(token);
  if (/^-?\d+\.\d+$/.test(token) && String(number) !== token) return token;
  if (whole ? isInt(number) : Number.isFinite(number)) return number;
  if (whole && token.length <= 20 && BigInt.asIntN(64, BigInt(token)) === BigInt(token)) return BigInt(token);
  return token;
}

function readTagged(tag: string, content: Value): Value | undefined {
  switch (tag) {
    case 'EXPRESSION_VALUE':
      if (typeof content === 'string') return new Expression(content);
      throw new OperationError('EXPRESSION_VALUE must be a string.');
    case 'BYTES_VALUE':
      if (typeof content === 'string' && BASE64.test(content)) {
        return new Uint8Array(Buffer.from(content, 'base64'));
      }
      throw new OperationError('BYTES_VALUE must be a string in base 64.');
    case 'TYPE_MODEL_VALUE': {
      const type = VALUE_TYPES.find((known) => known === content);
      if (type) return new TypeValue(type);
      throw new OperationError(`TYPE_MODEL_VALUE must be one of ${VALUE_TYPES.join(', ')}.`);
    }
    default:
      return undefined;
  }
}

/** `margin` begins a line at this depth. Without it, all goes on one line. */
function write(value: Value, margin: string | undefined): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return writeNumber(value);
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  if (value instanceof Expression) return writeWrapped('EXPRESSION_VALUE', value.text, margin);
  if (value instanceof TypeValue) return writeWrapped('TYPE_MODEL_VALUE', value.type, margin);
  if (value instanceof Property) return writeWrapped(value.name, value.value, margin);
  if (value instanceof Uint8Array) {
    return writeWrapped('BYTES_VALUE', Buffer.from(value).toString('base64'), margin);
  }
  if (isList(value)) return `[${writeAll(value, margin, ',', write)}]`;
  return `{${writeAll(Object.entries(value), margin, ', ', writeField)}}`;
}

/** An object that stands for a value that JSON lacks is spaced unlike a true one. */
function writeWrapped(key: string, value: Value, margin: string | undefined): string {
  const inner = margin && margin + INDENT;
  return `{${inner ?? ' '}${writeField([key, value], inner)}${margin ?? ' '}}`;
}

function writeField([key, value]: [string, Value], margin: string | undefined): string {
  return `${JSON.stringify(key)} : ${write(value, margin)}`;
}

function writeAll<Item>(
  items: readonly Item[],
  margin: string | undefined,
  separator: string,
  writeItem: (item: Item, margin: string | undefined) => string,
): string {
  if (margin === undefined || items.length < 2)
    return items.map((item) => writeItem(item, margin)).join(separator);
  const inner = margin + INDENT;
  return inner + items.map((item) => writeItem(item, inner)).join(`,${inner}`) + margin;
}

/** A whole DOUBLE gets an exponent, or it would be read back as a LONG. */
function writeNumber(number: number): string {
  return Number.isInteger(number) && !isInt(number) ? number.toExponential() : JSON.stringify(number);
}

function isInt(number: number): boolean {
  return (number | 0) === number;
}
