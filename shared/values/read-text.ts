import { Refusal } from '../errors.ts';
import { endOfString, MAX_NESTING } from './json.ts';
import { Expression, Property, TypeValue, type Value, VALUE_TYPES } from './value.ts';

const TOKEN = /\s*("|=>|[{}[\](),]|[\w.+-]+)/y;

/** Reads a value in WildFly's text form, as `toText` writes it. The CLI's looser syntax is not taken. */
export function fromText(text: string): Value {
  const reader = new TextReader(text);
  const value = reader.value(0);
  reader.end();
  return value;
}

class TextReader {
  #at = 0;

  constructor(private readonly text: string) {}

  value(depth: number): Value {
    if (depth > MAX_NESTING) this.#refuse(`at most ${MAX_NESTING} levels of nesting`);
    const token = this.#next();
    switch (token) {
      case 'undefined':
        return null;
      case 'true':
      case 'false':
        return token === 'true';
      case 'expression':
        return new Expression(this.#string(this.#next()));
      case 'bytes':
        this.#expect('{');
        return Uint8Array.from(this.#items('}', () => this.#byte(this.#next())));
      case '[':
        return this.#items(']', () => this.value(depth + 1));
      case '{':
        return Object.fromEntries(this.#items('}', () => this.#entry(depth)));
      case '(': {
        const property = new Property(...this.#entry(depth));
        this.#expect(')');
        return property;
      }
      default:
        return this.#scalar(token);
    }
  }

  end(): void {
    if (this.text.slice(this.#at).trim() !== '') this.#refuse('the end');
  }

  #scalar(token: string): Value {
    if (/^-?\d{1,19}L$/.test(token)) return BigInt(token.slice(0, -1));
    if (/^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(token) && Number.isFinite(Number(token))) return Number(token);
    const type = VALUE_TYPES.find((name) => name === token);
    return type ? new TypeValue(type) : this.#string(token);
  }

  #byte(token: string): number {
    return /^0x[\da-f]{1,2}$/i.test(token) ? Number(token) : this.#refuse('a byte such as 0x1f');
  }

  #entry(depth: number): [string, Value] {
    const key = this.#string(this.#next());
    this.#expect('=>');
    return [key, this.value(depth + 1)];
  }

  #items<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.#accept(closer)) {
      if (items.length > 0) this.#expect(',');
      items.push(item());
    }
    return items;
  }

  #string(token: string): string {
    if (!token.startsWith('"')) this.#refuse('a value in quotes');
    return token.slice(1, -1).replace(/\\([^])/g, '$1');
  }

  #accept(token: string): boolean {
    const before = this.#at;
    if (this.#next() === token) return true;
    this.#at = before;
    return false;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) this.#refuse(token);
  }

  #next(): string {
    TOKEN.lastIndex = this.#at;
    const token = TOKEN.exec(this.text)?.[1] ?? this.#refuse('a value');
    const end = token === '"' ? endOfString(this.text, TOKEN.lastIndex) : TOKEN.lastIndex;
    if (end > this.text.length) this.#refuse('a closing quote for the string');
    this.#at = end;
    return this.text.slice(TOKEN.lastIndex - token.length, end);
  }

  #refuse(expected: string): never {
    throw new Refusal(`Expected ${expected} at character ${this.#at + 1}.`);
  }
}
