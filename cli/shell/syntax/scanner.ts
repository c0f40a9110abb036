import { Refusal } from '../../../shared/errors.ts';

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };
const EXCERPT_REACH = 50;

/** A cursor over a stretch of a line. It keeps the whole line, so that a fault can point at its column. */
export class Scanner {
  constructor(
    readonly line: string,
    public position = 0,
    private readonly end = line.length,
  ) {}

  /** What has not been read yet. */
  get rest(): string {
    return this.line.slice(this.position, this.end);
  }

  /** Skips white space and gives the next character, which is empty at the end. */
  peek(): string {
    while (this.position < this.end && /\s/.test(this.line.charAt(this.position))) this.position++;
    return this.position < this.end ? this.line.charAt(this.position) : '';
  }

  take(token: string): boolean {
    this.peek();
    const found = this.position + token.length <= this.end && this.line.startsWith(token, this.position);
    if (found) this.position += token.length;
    return found;
  }

  /** Reads what a pattern matches at the cursor. The pattern must begin with `^`. */
  match(pattern: RegExp): string | undefined {
    this.peek();
    const found = pattern.exec(this.rest)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  expect(token: string, wanted = `'${token}'`): void {
    if (!this.take(token)) this.fail(`Expected ${wanted}`);
  }

  expectEnd(): void {
    if (this.peek() !== '') this.fail(`Unexpected '${this.peek()}'`);
  }

  /** Reads items with commas between them, up to and with `closer`. A last comma is harmless. */
  items<Item>(closer: string, readItem: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.take(closer)) {
      if (this.peek() === '') this.fail(`Expected '${closer}'`);
      items.push(readItem());
      if (this.peek() !== closer) this.expect(',', `',' or '${closer}'`);
    }
    return items;
  }

  quoted(): string {
    this.expect('"');
    const start = this.position;
    const closing = this.closingQuote(start);
    if (closing >= this.end) this.fail('A quote is never closed', start - 1);
    this.position = closing + 1;
    return unescape(this.line.slice(start, closing));
  }

  /** Reads up to the first `stop` character that is not quoted, escaped or in brackets. */
  stretch(stop: RegExp): Scanner {
    this.peek();
    const start = this.position;
    const { end, unclosed } = this.seek(stop);
    if (unclosed !== undefined) this.fail(`'${this.line.charAt(unclosed)}' is never closed`, unclosed);
    this.position = end;
    const text = this.line.slice(start, end);
    const kept = text.trimEnd().length;
    return new Scanner(
      this.line,
      start,
      Math.min(end, start + kept + (endsInEscape(text.trimEnd()) ? 1 : 0)),
    );
  }

  /** Where `stretch` would end, and the quote or bracket that is still open there, if any. */
  seek(stop: RegExp): { end: number; unclosed?: number } {
    const open: number[] = [];
    for (let index = this.position; index < this.end; index++) {
      const character = this.line.charAt(index);
      const innermost = open.at(-1);
      if (character === '\\') index++;
      else if (innermost === undefined && stop.test(character)) return { end: index };
      else if (CLOSERS.has(character)) open.push(index);
      else if (innermost !== undefined && character === CLOSERS.get(this.line.charAt(innermost))) open.pop();
      else if (character === '"') {
        const closing = this.closingQuote(index + 1);
        if (closing >= this.end) return { end: this.end, unclosed: index };
        index = closing;
      }
    }
    return { end: this.end, unclosed: open.at(-1) };
  }

  /** A second cursor at the same place. */
  copy(): Scanner {
    return new Scanner(this.line, this.position, this.end);
  }

  fail(fault: string, at = this.position, advice = ''): never {
    const from = Math.max(0, at - EXCERPT_REACH);
    const excerpt = this.line.slice(from, at + EXCERPT_REACH).replace(/\s/g, ' ');
    const heading = `${fault} at column ${at + 1}. ${advice}`.trimEnd();
    throw new Refusal(`${heading}\n  ${excerpt}\n  ${' '.repeat(at - from)}^`);
  }

  private closingQuote(from: number): number {
    let index = from;
    while (index < this.end && this.line[index] !== '"') index += this.line[index] === '\\' ? 2 : 1;
    return index;
  }
}

/** Resolves `\n` and its kin, and `\u0041`. Any other escaped character stands for itself. */
export function unescape(text: string): string {
  return text.replace(/\\(u[0-9a-fA-F]{4}|.)/gs, (_, escape: string) =>
    escape.length > 1
      ? String.fromCharCode(parseInt(escape.slice(1), 16))
      : (CONTROL_ESCAPES[escape] ?? escape),
  );
}

/** Whether a text ends in a backslash that is not itself escaped. */
export function endsInEscape(text: string): boolean {
  let count = 0;
  while (text[text.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}
