import { MAX_NESTING } from '../../../shared/values/json.ts';
import { toText } from '../../../shared/values/text.ts';
import { Expression, Property, TypeValue, type Value, VALUE_TYPES } from '../../../shared/values/value.ts';
import { type Scanner, unescape } from './scanner.ts';

/**
 * Reads all of `source` as a value. There are two notations. In WildFly's text form, `{"a" => 1}`,
 * bare literals have types. Anything else, such as `{a=1}`, is the loose form, where they are strings.
 */
export function parseValue(source: Scanner): Value {
  const reader = new ValueReader(source.copy(), true);
  const typed = reader.whole();
  return reader.sawLooseForm ? new ValueReader(source.copy(), false).whole() : typed;
}

/** Reads all of `source` as a string: what looks like a number, a list or an object stays as written. */
export function parseString(source: Scanner): Value {
  if (source.rest === 'undefined' || /^expression\s*"/.test(source.rest)) return parseValue(source);
  // Braces around plain words are another kind of quotes.
  if (/^\{[^{}=,:"\\]+\}$/.test(source.rest)) return source.rest.slice(1, -1);
  const scanner = source.copy();
  const quoted = scanner.peek() === '"' ? scanner.quoted() : undefined;
  if (quoted !== undefined && scanner.peek() === '') return quoted;
  // Escapes within embedded quotes belong to the text, as in {"path":"a\\b"}.
  return source.rest.replace(/"(?:[^"\\]|\\.)*"|\\u[0-9a-fA-F]{4}|\\./gs, (part) =>
    part.startsWith('"') ? part : unescape(part),
  );
}

/** Reads all of `source` as an object, whose braces may be left out around one pair: `a=b`. */
export function parseObject(source: Scanner): Value {
  const value = parseValue(source);
  if (typeof value !== 'string') return value;
  const item = new ValueReader(source.copy(), false).item(0);
  return item instanceof Property ? Object.fromEntries([[item.name, item.value]]) : value;
}

class ValueReader {
  sawLooseForm = false;

  constructor(
    private readonly scanner: Scanner,
    private readonly typed: boolean,
  ) {}

  whole(): Value {
    const value = this.value(0, /(?!)/);
    this.scanner.expectEnd();
    return value;
  }

  /** A member of a list or an object: a value, or a pair. */
  item(depth: number): Value {
    const { scanner } = this;
    const start = scanner.position;
    const first = this.value(depth, /[,=\]})]/);
    if (!scanner.take('=>')) {
      if (!scanner.take('=')) return first;
      this.sawLooseForm = true;
    }
    const name = this.typed && typeof first !== 'string' ? this.looseName() : first;
    if (typeof name !== 'string') return scanner.fail('Expected a name', start);
    return new Property(name, this.value(depth, /[,\]})]/));
  }

  /** A key such as `1` or `true` has been taken for a literal. The loose reading will get it right. */
  private looseName(): string {
    this.sawLooseForm = true;
    return '';
  }

  private value(depth: number, stop: RegExp): Value {
    const { scanner } = this;
    const next = scanner.peek();
    if (next === '"') return scanner.quoted();
    if (scanner.match(/^expression\s*(?=")/)) return new Expression(scanner.quoted());
    if (scanner.match(/^bytes\s*\{/)) return Uint8Array.from(scanner.items('}', () => this.byte()));
    const isProperty = next === '(' && /^\(\s*("|[^\s()=]+\s*=>)/.test(scanner.rest);
    if (next !== '[' && next !== '{' && !isProperty) return this.bare(stop);

    if (depth >= MAX_NESTING) scanner.fail(`The value is nested more than ${MAX_NESTING} levels deep`);
    if (scanner.take('[')) return scanner.items(']', () => this.item(depth + 1));
    return isProperty ? this.property(depth + 1) : this.braces(depth + 1);
  }

  private property(depth: number): Value {
    this.scanner.expect('(');
    const pair = this.item(depth);
    if (!(pair instanceof Property)) this.scanner.fail(`Expected '=>'`);
    this.scanner.expect(')');
    return pair;
  }

  /** An object. As in WildFly, braces around plain values make a list. */
  private braces(depth: number): Value {
    const start = this.scanner.position;
    this.scanner.expect('{');
    const items = this.scanner.items('}', () => this.item(depth));
    const pairs = items.filter((item) => item instanceof Property);
    if (pairs.length === items.length)
      return Object.fromEntries(pairs.map(({ name, value }) => [name, value]));
    if (pairs.length > 0) this.scanner.fail('Not every member has a name in the object', start);
    this.sawLooseForm = true;
    return items;
  }

  private byte(): number {
    const start = this.scanner.position;
    const byte = Number(this.scanner.match(/^(0x[0-9a-f]+|[+-]?\d+)/i));
    return byte >= -128 && byte <= 255 ? byte : this.scanner.fail('Expected a byte such as 0x1f', start);
  }

  private bare(stop: RegExp): Value {
    const token = this.scanner.stretch(stop).rest;
    if (token === '') this.scanner.fail('Expected a value', undefined, 'An empty string is "".');
    const value = this.typed ? literal(token) : undefined;
    if (value !== undefined) return value;
    this.sawLooseForm = true;
    return unescape(token);
  }
}

/** A token is a number only if nothing of it is lost that way: `007` and `1.10` stay text. */
function literal(token: string): Value | undefined {
  if (token === 'undefined') return null;
  if (token === 'true' || token === 'false') return token === 'true';
  const type = VALUE_TYPES.find((known) => known === token);
  if (type) return new TypeValue(type);
  if (Number.isFinite(Number(token)) && toText(Number(token)) === token) return Number(token);
  if (!/^(0|-?[1-9]\d{0,18})L?$/.test(token)) return undefined;
  const long = BigInt(token.replace('L', ''));
  return BigInt.asIntN(64, long) === long ? long : undefined;
}
