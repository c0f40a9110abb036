import { isObject, type Value } from '../values/value.ts';
import { escapeAttribute } from './characters.ts';
import { itemsOf, orNull, place, withDraftsAt } from './codecs.ts';
import { type Draft, textOf } from './drafts.ts';
import type { Layout } from './edit.ts';
import { childrenNamed, elementAt, requiredAttribute, splitPath, type XmlElement } from './element.ts';
import type { XmlCodec } from './mapping.ts';

/** The text of the element at `path`. `whenEmpty` is what an element without text means. */
export function textAt(path: string, whenEmpty: Value = null): XmlCodec {
  const [, name] = splitPath(path);
  return {
    covers: [path],
    read(element) {
      const holder = elementAt(element, path);
      return holder ? holder.text.trim() || whenEmpty : null;
    },
    write: (element, value, layout) =>
      withDraftsAt(element, path, value === null ? [] : [holding(name, value, layout)], layout),
    saved: unlessEmpty,
  };
}

/** The text of the resource's own element. */
export const OWN_TEXT: XmlCodec = {
  covers: [],
  read: (element) => element.text.trim(),
  write: withText,
  saved: unlessEmpty,
};

/** An object with one element at `path` for each key, which is its `name`. Its text is the value. */
export function textPairs(path: string): XmlCodec {
  const [wrapper, name] = splitPath(path);
  return {
    covers: [`${path}/@name`],
    read: (element) =>
      Object.fromEntries(
        childrenNamed(elementAt(element, wrapper), name).map((item) => [
          requiredAttribute(item, 'name'),
          item.text.trim(),
        ]),
      ),
    write(element, value, layout) {
      const drafts = Object.entries(isObject(value) ? value : {}).map(([key, item]) => ({
        ...holding(name, item, layout),
        attributes: { name: key },
      }));
      return withDraftsAt(element, path, drafts, layout);
    },
    saved: orNull,
  };
}

/** A list in one XML attribute. An empty list differs from none, since the default may not be empty. */
export function separated(at: string, separator: string): XmlCodec {
  const whole = place(at);
  return {
    covers: whole.covers,
    read(element) {
      const text = whole.read(element);
      return typeof text === 'string' ? (text.match(/(?:\$\{[^}]*\}|[^\s,])+/g) ?? []) : null;
    },
    write: (element, value, layout) =>
      whole.write(element, value === null ? null : itemsOf(value).map(textOf).join(separator), layout),
  };
}

/** A place where the schema demands a value, so that the default is written out. */
export function demanded(at: string, fallback: string): XmlCodec {
  const codec = place(at);
  return {
    ...codec,
    always: true,
    write: (element, value, layout) => codec.write(element, value ?? fallback, layout),
    saved: (value) => (value === fallback ? null : value),
  };
}

function unlessEmpty(value: Value): Value {
  return value === '' ? null : value;
}

function holding(name: string, value: Value, layout: Layout): Draft {
  return { name, fill: (element) => withText(element, value, layout) };
}

function withText(element: XmlElement, value: Value, layout: Layout): XmlElement {
  const text = textOf(value) ?? '';
  if (element.text.trim() === text) return element;
  const escaped = escapeAttribute(text, '"', layout.unicode)
    .replaceAll('&quot;', '"')
    .replaceAll(']]>', ']]&gt;');
  const { startTag, endTag, prefix, name } = element;
  return {
    ...element,
    text,
    startTag: endTag === '' ? startTag.replace(/\s*\/>$/, '>') : startTag,
    gaps: [escaped, ...element.children.map(() => '')],
    endTag: endTag || `</${prefix}${name}>`,
  };
}
