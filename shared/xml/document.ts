import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { messageOf, Refusal } from '../errors.ts';
import { codePointName } from '../files/text.ts';
import { adviceOn } from './advice.ts';
import { decodeReferences, FORBIDDEN_CHARACTER } from './characters.ts';
import { attributesAt, type XmlElement } from './element.ts';
import { refuseOversize } from './size.ts';

export type { XmlElement } from './element.ts';
export { MAX_XML_SIZE } from './size.ts';

export const MAX_XML_DEPTH = 100;
const MAX_NAMESPACES = 200;

/**
 * Gives the root element, or refuses with the file, the line and the cause. fast-xml-parser checks
 * the nesting and finds the elements. Tags and text are then read from those offsets, since it keeps
 * neither quotes nor white space, and lets some malformed XML through.
 */
export function parseXml(text: string, fileName: string): XmlElement {
  refuseOversize(text.length, fileName);
  const source = new Source(text, fileName);
  checkMarkup(source);
  checkNesting(source);
  const [root, second] = outline(source);
  if (!root) return source.fail(0, 'there is no root element.');
  if (second) source.fail(spanOf(second).startIndex, 'there is a second root element.');
  checkOutside(source, 0, spanOf(root).startIndex);
  const element = readElement(source, root, new Map([['xml:', 'http://www.w3.org/XML/1998/namespace']]), 1);
  checkOutside(source, element.end, text.length);
  return element;
}

class Source {
  private readonly lineStarts: readonly number[];

  constructor(
    readonly text: string,
    readonly fileName: string,
  ) {
    this.lineStarts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  }

  lineAt(offset: number): number {
    let [low, high] = [1, this.lineStarts.length];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((this.lineStarts[middle - 1] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  indentOf(line: number): string {
    const start = this.lineStarts[line - 1] ?? 0;
    return /^[ \t]*/.exec(this.text.slice(start, start + 200))?.[0] ?? '';
  }

  fail(offset: number, cause: string): never {
    throw new Refusal(`${this.fileName}:${this.lineAt(offset)}: ${cause}`);
  }
}

const COMMENT_OR_INSTRUCTION = /<!--.*?-->|<\?.*?\?>/gs;
const SECTION = /<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>|<[!?]/gs;
const TOO_DEEP = `elements are nested more than ${MAX_XML_DEPTH} deep.`;

function checkMarkup(source: Source): void {
  const { text } = source;
  if (text.trim() === '') source.fail(0, 'the file is empty.');
  const forbidden = FORBIDDEN_CHARACTER.exec(text);
  if (forbidden)
    source.fail(forbidden.index, `XML cannot hold the character ${codePointName(forbidden[0])}.`);
  for (const { 0: section, index } of text.matchAll(SECTION)) {
    if (section.length > 2) continue;
    if (/^<!DOCTYPE/i.test(text.slice(index, index + 9)))
      source.fail(index, 'a DOCTYPE is not allowed. Remove it.');
    source.fail(index, `the comment or section that begins with ${section} here is malformed or never ends.`);
  }
}

function checkNesting(source: Source): void {
  const verdict = XMLValidator.validate(source.text);
  if (verdict === true) return;
  // For several open elements the validator gives a JSON list of them, and line 1.
  const innermost = /^Invalid '\[.*"([^"]+)"\]' found/s.exec(verdict.err.msg)?.[1];
  if (innermost) source.fail(source.text.length, `the file ends before <${innermost}> is closed.`);
  const advice = adviceOn(verdict.err.msg);
  throw new Refusal(`${source.fileName}:${verdict.err.line}: ${verdict.err.msg}${advice}`);
}

function checkOutside(source: Source, from: number, to: number): void {
  const blanked = source.text
    .slice(from, to)
    .replace(COMMENT_OR_INSTRUCTION, (found) => ' '.repeat(found.length));
  const stray = blanked.search(/\S/);
  if (stray >= 0) source.fail(from + stray, 'there is text outside the root element.');
}

/** A node as fast-xml-parser gives it: its children under its name, and its offsets under a symbol. */
type Outline = Readonly<Record<string | symbol, unknown>>;

const SPAN = XMLParser.getMetaDataSymbol() as symbol;

function outline(source: Source): Outline[] {
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignorePiTags: true,
    parseTagValue: false,
    processEntities: false,
    jPath: false,
    maxNestedTags: MAX_XML_DEPTH,
    // It refuses names such as `constructor`, which XML allows.
    transformTagName: (name) => `_${name}`,
  });
  try {
    return elementsAmong(parser.parse(source.text));
  } catch (error) {
    const cause = messageOf(error);
    throw new Refusal(`${source.fileName}: ${/nested/.test(cause) ? TOO_DEEP : cause}`);
  }
}

function elementsAmong(nodes: unknown): Outline[] {
  return (nodes as Outline[]).filter((node) => SPAN in node);
}

function spanOf(node: Outline): { startIndex: number; endIndex: number } {
  return node[SPAN] as { startIndex: number; endIndex: number };
}

/** Namespaces by prefix, each with its colon. The default one is under the empty prefix. */
type Namespaces = ReadonlyMap<string, string>;

function readElement(source: Source, node: Outline, outer: Namespaces, depth: number): XmlElement {
  const { text } = source;
  const { startIndex: start, endIndex: end } = spanOf(node);
  if (depth > MAX_XML_DEPTH) source.fail(start, TOO_DEEP);
  const { prefix, name, attributes, startTag } = readStartTag(source, start);
  const namespaces = withDeclarations(outer, attributes);
  if (namespaces.size > MAX_NAMESPACES)
    source.fail(start, `over ${MAX_NAMESPACES} prefixes are in force here.`);
  for (const used of [prefix + name, ...attributes.keys()].map((each) =>
    each.slice(0, each.indexOf(':') + 1),
  )) {
    if (used && used !== 'xmlns:' && !namespaces.has(used))
      source.fail(start, `the prefix ${used} is not declared.`);
  }

  const children = elementsAmong(Object.values(node)[0]).map((child) =>
    readElement(source, child, namespaces, depth + 1),
  );
  const contentEnd = startTag.endsWith('/>') ? end : text.lastIndexOf('<', end - 1);
  const gapStarts = [start + startTag.length, ...children.map((child) => child.end)];
  const gaps = gapStarts.map((from, index) => text.slice(from, children[index]?.start ?? contentEnd));
  const line = source.lineAt(start);
  return {
    name,
    prefix,
    namespace: namespaces.get(prefix) ?? '',
    attributes,
    children,
    text: gaps.map((gap, index) => readText(source, gap, gapStarts[index] ?? start)).join(''),
    start,
    end,
    line,
    indent: source.indentOf(line),
    startTag,
    gaps,
    endTag: text.slice(contentEnd, end),
  };
}

function readStartTag(
  source: Source,
  start: number,
): Pick<XmlElement, 'prefix' | 'name' | 'attributes' | 'startTag'> {
  const [opening = '', prefix = '', name = ''] =
    matchAt(/<([^\s/>:]+:)?([^\s/>:]+)/y, source.text, start) ?? [];
  const attributes = new Map<string, string>();
  let end = start + opening.length;
  for (const { 0: whole, 2: key = '', 3: quoted = '', index } of attributesAt(source.text, end)) {
    end = index + whole.length;
    const fail = (_: number, cause: string): never => source.fail(end, `in the attribute ${key}, ${cause}`);
    if (quoted.includes('<')) fail(0, 'a < must be written as &lt;.');
    attributes.set(key, decodeReferences(quoted.slice(1, -1).replace(/\r\n|[\t\r\n]/g, ' '), fail));
  }
  const closing = matchAt(/[ \t\r\n]*\/?>/y, source.text, end);
  if (!closing) source.fail(end, `the tag <${prefix}${name}> is malformed.`);
  return { prefix, name, attributes, startTag: source.text.slice(start, end + closing[0].length) };
}

function matchAt(sticky: RegExp, text: string, offset: number): RegExpExecArray | null {
  sticky.lastIndex = offset;
  return sticky.exec(text);
}

function withDeclarations(outer: Namespaces, attributes: ReadonlyMap<string, string>): Namespaces {
  const declared = [...attributes]
    .filter(([name]) => name === 'xmlns' || name.startsWith('xmlns:'))
    .map(([name, uri]): [string, string] => [name === 'xmlns' ? '' : `${name.slice(6)}:`, uri]);
  return declared.length === 0 ? outer : new Map([...outer, ...declared]);
}

function readText(source: Source, gap: string, start: number): string {
  if (!/[<&\r]/.test(gap)) return gap;
  const pieces = /<!--.*?-->|<\?.*?\?>|<!\[CDATA\[(.*?)\]\]>|([^<]+)/gs;
  return gap.replace(pieces, (_, data: string | undefined, plain: string | undefined, at: number) => {
    const lines = (data ?? plain ?? '').replace(/\r\n?/g, '\n');
    if (plain === undefined) return lines;
    return decodeReferences(lines, (offset, cause) => source.fail(start + at + offset, cause));
  });
}
