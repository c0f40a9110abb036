import { Refusal } from '../errors.ts';

/**
 * An element with all of its markup, so that `sourceOf` gives back the text that it was read from.
 * Edits make new elements and share the rest.
 */
export interface XmlElement {
  /** The name without its prefix. */
  readonly name: string;
  /** With its colon, or empty. */
  readonly prefix: string;
  /** Empty where the element is in no namespace. */
  readonly namespace: string;
  /** Decoded values by their names as written, `xmlns` declarations too. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** The decoded text directly inside, untrimmed. */
  readonly text: string;
  /** Where the parser found it. All three are 0 for an element that an edit made. */
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** The white space at the start of its line. */
  readonly indent: string;
  readonly startTag: string;
  /** The raw text and comments before each child, and after the last. */
  readonly gaps: readonly string[];
  /** Empty for `<a/>`. */
  readonly endTag: string;
  /** How the file had it before an edit gave it its first child. */
  readonly whenEmpty?: { readonly tagEnd: string; readonly gap: string; readonly selfClosing: boolean };
}

/** One attribute in a start tag: the space before it, its name, and its value in quotes. */
const ATTRIBUTE = /([ \t\r\n]+)([^\s=<>"'/]+)[ \t\r\n]*=[ \t\r\n]*("[^"]*"|'[^']*')/y;

export function sourceOf({ startTag, gaps, children, endTag }: XmlElement): string {
  const inside = children.map((child, index) => sourceOf(child) + (gaps[index + 1] ?? ''));
  return startTag + (gaps[0] ?? '') + inside.join('') + endTag;
}

/** The attributes of a start tag as written, as matches of `ATTRIBUTE`. `from` is the end of the tag's name. */
export function attributesAt(text: string, from: number): RegExpExecArray[] {
  const found: RegExpExecArray[] = [];
  ATTRIBUTE.lastIndex = from;
  for (let match = ATTRIBUTE.exec(text); match; match = ATTRIBUTE.exec(text)) found.push(match);
  return found;
}

/** Something is wrong with an element. Whoever knows the file's name adds it and the line. */
export class XmlFault extends Refusal {
  constructor(
    readonly element: XmlElement,
    cause: string,
  ) {
    super(cause);
  }
}

/** The children with one of these names in their parent's own namespace. */
export function childrenNamed(parent: XmlElement | undefined, ...names: readonly string[]): XmlElement[] {
  if (!parent) return [];
  return parent.children.filter(
    (child) => names.includes(child.name) && child.namespace === parent.namespace,
  );
}

/** Every element at a path such as `servers/server`. */
export function elementsAt(parent: XmlElement, path: string): XmlElement[] {
  return stepsOf(path).reduce(
    (found, name) => found.flatMap((outer) => childrenNamed(outer, name)),
    [parent],
  );
}

/** The one element at a path such as `management/security-realms`. The empty path is `parent`. */
export function elementAt(parent: XmlElement, path: string): XmlElement | undefined {
  return stepsOf(path).reduce((outer: XmlElement | undefined, name) => onlyChild(outer, name), parent);
}

/** The child with one of these names. Refuses a second one. */
export function onlyChild(
  parent: XmlElement | undefined,
  ...names: readonly string[]
): XmlElement | undefined {
  const [first, second] = childrenNamed(parent, ...names);
  if (!first || !second) return first;
  throw new XmlFault(
    second,
    `<${second.name}> conflicts with <${first.name}> on line ${first.line}. Keep one.`,
  );
}

export function requiredAttribute(element: XmlElement, name: string): string {
  const value = element.attributes.get(name);
  if (!value) throw new XmlFault(element, `<${element.name}> needs the attribute ${name}.`);
  return value;
}

export function stepsOf(path: string): string[] {
  return path === '' ? [] : path.split('/');
}

/** A path's last step, and the path before it. */
export function splitPath(path: string): [outer: string, last: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}
