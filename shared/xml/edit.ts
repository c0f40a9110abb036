import { escapeAttribute } from './characters.ts';
import { attributesAt, onlyChild, stepsOf, type XmlElement } from './element.ts';

/** How a file is written, and what the schema says about the resource at hand. */
export interface Layout {
  readonly newline: string;
  /** One level of indentation. */
  readonly step: string;
  readonly quote: string;
  readonly unicode: boolean;
  /** The major version of the file's schema. */
  readonly version: number;
  readonly order: readonly string[];
  readonly required: readonly string[];
}

/**
 * Edits the element at a path. Elements on the way are made where they are missing, and go when
 * the edit leaves them bare.
 */
export function editAt(
  parent: XmlElement,
  path: string,
  layout: Layout,
  edit: (element: XmlElement) => XmlElement,
): XmlElement {
  const [name, ...rest] = stepsOf(path);
  if (name === undefined) return edit(parent);
  const existing = onlyChild(parent, name);
  const before = existing ?? newChild(parent, name, layout);
  const after = editAt(before, rest.join('/'), layout, edit);
  if (after === before) return parent;
  if (!existing) return insertChild(parent, after, layout);
  const unneeded = isBare(after) && !after.whenEmpty && !layout.required.includes(name);
  return unneeded ? removeChild(parent, existing) : replaceChild(parent, existing, after);
}

/** Sets an attribute in its place, or adds it last. `undefined` removes it. */
export function withAttribute(
  element: XmlElement,
  name: string,
  value: string | undefined,
  layout: Layout,
): XmlElement {
  if (element.attributes.get(name) === value) return element;
  const { startTag } = element;
  const nameEnd = `<${element.prefix}${element.name}`.length;
  const written = attributesAt(startTag, nameEnd);
  const existing = written.find((match) => match[2] === name);
  const model = existing ?? written.at(-1);
  const end = model ? model.index + model[0].length : nameEnd;

  const attributes = new Map(element.attributes);
  let head = startTag.slice(0, existing?.index);
  if (value === undefined) attributes.delete(name);
  else {
    attributes.set(name, value);
    const quote = model?.[3]?.[0] ?? layout.quote;
    head = existing
      ? startTag.slice(0, end - (existing[3] ?? '').length)
      : `${startTag.slice(0, end)} ${name}=`;
    head += quote + escapeAttribute(value, quote, layout.unicode) + quote;
  }
  return {
    ...(isBare(element) ? remembered(element) : element),
    attributes,
    startTag: head + startTag.slice(end),
  };
}

export function withName(element: XmlElement, name: string): XmlElement {
  const renamed = (tag: string): string => tag.replace(element.prefix + element.name, element.prefix + name);
  return { ...element, name, startTag: renamed(element.startTag), endTag: renamed(element.endTag) };
}

/** An empty element, indented to go into `parent`. It takes its parent's prefix unless it has a namespace of its own. */
export function newChild(parent: XmlElement, name: string, layout: Layout, namespace?: string): XmlElement {
  const prefix = namespace === undefined ? parent.prefix : '';
  const sibling = parent.children.findLast((_, index) => /[\r\n]/.test(parent.gaps[index] ?? ''));
  const element: XmlElement = {
    name,
    prefix,
    namespace: namespace ?? parent.namespace,
    attributes: new Map(),
    children: [],
    text: '',
    start: 0,
    end: 0,
    line: 0,
    indent: sibling?.indent ?? parent.indent + layout.step,
    startTag: `<${prefix}${name}/>`,
    gaps: [''],
    endTag: '',
  };
  return withAttribute(element, 'xmlns', namespace, layout);
}

/** Puts a child on a line of its own, at `index` or else where the schema wants it. `removeChild` undoes it exactly. */
export function insertChild(
  parent: XmlElement,
  child: XmlElement,
  layout: Layout,
  index = schemaPosition(parent, child.name, layout),
): XmlElement {
  const open = parent.children.length === 0 ? opened(parent, layout) : parent;
  const gap = open.gaps[index] ?? '';
  const restOfLine = /^(?:[ \t]+|<!--.*?-->)*/s.exec(gap)?.[0] ?? '';
  return {
    ...open,
    children: open.children.toSpliced(index, 0, child),
    gaps: open.gaps.toSpliced(
      index,
      1,
      restOfLine + layout.newline + child.indent,
      gap.slice(restOfLine.length),
    ),
  };
}

export function replaceChild(parent: XmlElement, child: XmlElement, next: XmlElement): XmlElement {
  if (child === next) return parent;
  return { ...parent, children: parent.children.with(parent.children.indexOf(child), next) };
}

/** Removes a child with its line. Comments around it stay. */
export function removeChild(parent: XmlElement, child: XmlElement): XmlElement {
  const index = parent.children.indexOf(child);
  const before = parent.gaps[index] ?? '';
  const after = (parent.gaps[index + 1] ?? '').replace(/^[ \t]+/, '');
  const gap = (after.startsWith('<!--') ? before : before.replace(/(?:\r\n?|\n)[ \t]*$/, '')) + after;
  const next = {
    ...parent,
    children: parent.children.toSpliced(index, 1),
    gaps: parent.gaps.toSpliced(index, 2, gap),
  };
  return next.children.length === 0 ? closed(next) : next;
}

function schemaPosition(parent: XmlElement, name: string, { order }: Layout): number {
  const rank = order.indexOf(name);
  if (rank < 0) return parent.children.length;
  const earlier = order.slice(0, rank + 1);
  return parent.children.findLastIndex((child) => earlier.includes(child.name)) + 1;
}

function isBare({ attributes, children, gaps }: XmlElement): boolean {
  return attributes.size === 0 && children.length === 0 && gaps.join('').trim() === '';
}

/** Notes the form of an element that the file had empty, so that it can return to it. */
function remembered(element: XmlElement): XmlElement {
  if (element.line === 0 || element.whenEmpty) return element;
  const tagEnd = element.startTag.slice(tagEndOffset(element));
  return {
    ...element,
    whenEmpty: { tagEnd, gap: element.gaps.join(''), selfClosing: element.endTag === '' },
  };
}

function opened(element: XmlElement, layout: Layout): XmlElement {
  const gap = element.gaps.join('');
  const lastLine = /[\r\n]/.test(gap) ? '' : layout.newline + element.indent;
  return withForm(remembered(element), '>', gap + lastLine, false);
}

function closed(element: XmlElement): XmlElement {
  const { whenEmpty } = element;
  if (whenEmpty) return withForm(element, whenEmpty.tagEnd, whenEmpty.gap, whenEmpty.selfClosing);
  return element.gaps.join('').trim() === '' ? withForm(element, '/>', '', true) : element;
}

function withForm(element: XmlElement, tagEnd: string, gap: string, selfClosing: boolean): XmlElement {
  return {
    ...element,
    startTag: element.startTag.slice(0, tagEndOffset(element)) + tagEnd,
    gaps: [gap],
    endTag: selfClosing ? '' : element.endTag || `</${element.prefix}${element.name}>`,
  };
}

function tagEndOffset({ startTag, endTag }: XmlElement): number {
  return startTag.slice(0, endTag === '' ? -2 : -1).trimEnd().length;
}
