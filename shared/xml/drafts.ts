import { Expression, field, type Value, type ValueObject } from '../values/value.ts';
import { insertChild, type Layout, newChild, removeChild, replaceChild, withAttribute } from './edit.ts';
import { childrenNamed, type XmlElement } from './element.ts';

/** What an element should say. A null attribute is absent, and one that is not listed is left alone. */
export interface Draft {
  readonly name: string;
  readonly attributes?: ValueObject;
  /** Edits what is inside. */
  readonly fill?: (element: XmlElement) => XmlElement;
}

/** Makes the children with these names match the drafts. Those that match at either end keep their text. */
export function withDrafts(
  parent: XmlElement,
  names: readonly string[],
  drafts: readonly Draft[],
  layout: Layout,
): XmlElement {
  const existing = childrenNamed(parent, ...names);
  const matches = (element?: XmlElement, draft?: Draft): boolean =>
    element !== undefined && element.name === draft?.name && filled(element, draft, layout) === element;
  const most = Math.min(existing.length, drafts.length);
  let [head, tail] = [0, 0];
  while (head < most && matches(existing[head], drafts[head])) head++;
  while (head + tail < most && matches(existing.at(-1 - tail), drafts.at(-1 - tail))) tail++;

  const stale = existing.slice(head, existing.length - tail);
  let result = parent;
  let previous = existing[head - 1];
  for (const draft of drafts.slice(head, drafts.length - tail)) {
    const reused = stale[0]?.name === draft.name ? stale.shift() : undefined;
    const element = filled(reused ?? newChild(result, draft.name, layout), draft, layout);
    const index = previous
      ? result.children.indexOf(previous) + 1
      : existing[0] && parent.children.indexOf(existing[0]);
    result = reused ? replaceChild(result, reused, element) : insertChild(result, element, layout, index);
    previous = element;
  }
  return stale.reduce(removeChild, result);
}

export function withAttributes(element: XmlElement, attributes: ValueObject, layout: Layout): XmlElement {
  return Object.entries(attributes).reduce(
    (edited, [name, value]) => withAttribute(edited, name, textOf(value), layout),
    element,
  );
}

/** The named XML attributes that an element has. */
export function attributesOf(element: XmlElement, names: readonly string[]): ValueObject {
  return Object.fromEntries([...element.attributes].filter(([name]) => names.includes(name)));
}

/** The named fields of an object, with null for each that it lacks. */
export function fieldsOf(value: Value, names: readonly string[]): ValueObject {
  return Object.fromEntries(names.map((name) => [name, field(value, name)]));
}

/** A simple value as an XML attribute holds it. */
export function textOf(value: Value): string | undefined {
  if (value instanceof Expression) return value.text;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'object' ? undefined : String(value);
}

function filled(element: XmlElement, { attributes = {}, fill }: Draft, layout: Layout): XmlElement {
  const edited = withAttributes(element, attributes, layout);
  return fill ? fill(edited) : edited;
}
