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
  readonly whenEmpty?: { readonly tagEnd: string; readonly gap: string; readonly endTag: string };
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

/** The elements at a path such as `servers/server`, all in the namespace of `parent`. An empty path is `parent`. */
export function elementsAt(parent: XmlElement, path: string): XmlElement[] {
  return stepsOf(path).reduce(
    (found, name) =>
      found.flatMap(({ children }) => children.filter((child) => isNamed(child, name, parent))),
    [parent],
  );
}

export function stepsOf(path: string): string[] {
  return path === '' ? [] : path.split('/');
}

export function isNamed(child: XmlElement, name: string, parent: XmlElement): boolean {
  return child.name === name && child.namespace === parent.namespace;
}
