import { isList, isObject, type Value } from '../values/value.ts';
import { attributesOf, type Draft, fieldsOf, withAttributes, withDrafts } from './drafts.ts';
import { editAt, type Layout } from './edit.ts';
import {
  childrenNamed,
  elementAt,
  requiredAttribute,
  splitPath,
  XmlFault,
  type XmlElement,
} from './element.ts';
import type { XmlCodec } from './mapping.ts';

/** One XML attribute, at a place such as `heap/@size`. Further places are older forms, used where a file has them. */
export function place(...places: readonly string[]): XmlCodec {
  const spots = places.map(splitPath).map(([path, last]) => ({ path, name: last.slice(1) }));
  const valueAt = (element: XmlElement, spot: (typeof spots)[number]): string | undefined =>
    elementAt(element, spot.path)?.attributes.get(spot.name);
  return {
    covers: places,
    read: (element) => spots.map((spot) => valueAt(element, spot)).find((text) => text !== undefined) ?? null,
    write(element, value, layout) {
      const spot =
        spots.find((each) => valueAt(element, each) !== undefined) ??
        spots.find(({ path }) => path !== '' && elementAt(element, path)) ??
        spots[0];
      if (!spot) return element;
      return editAt(element, spot.path, layout, (holder) =>
        withAttributes(holder, { [spot.name]: value }, layout),
      );
    },
  };
}

/** A SHA-1 in hex. */
export function hashAt(path: string): XmlCodec {
  return {
    ...place(`${path}/@sha1`),
    read(element) {
      const holder = elementAt(element, path);
      return holder ? hashOf(holder) : null;
    },
  };
}

export function hashOf(element: XmlElement): Uint8Array {
  const hex = requiredAttribute(element, 'sha1');
  if (!/^[0-9a-f]{40}$/i.test(hex)) throw new XmlFault(element, 'sha1 must be 40 hex digits.');
  return Uint8Array.from(Buffer.from(hex, 'hex'));
}

/** True where an empty element is there. Further names are older spellings. */
export function flag(name: string, ...older: readonly string[]): XmlCodec {
  const names = [name, ...older];
  return {
    covers: names,
    read: (element) => childrenNamed(element, ...names).length > 0 || null,
    write: (element, value, layout) => withDrafts(element, names, value === true ? [{ name }] : [], layout),
    saved: (value) => value === true || null,
  };
}

/** A list with one element at `path` for each item, which is that element's `attribute`. */
export function valueList(path: string, attribute: string): XmlCodec {
  return repeated(path, [attribute], {
    read: (items) =>
      items.map((item) => item.attributes.get(attribute) ?? requiredAttribute(item, attribute)),
    rows: (value) => itemsOf(value).map((item) => ({ [attribute]: item })),
  });
}

/** A list with one element at `path` for each item, whose fields are that element's attributes. */
export function objectList(path: string, fields: readonly string[]): XmlCodec {
  return repeated(path, fields, {
    read: (items) => items.map((item) => attributesOf(item, fields)),
    rows: itemsOf,
  });
}

/** An object with one element at `path` for each key, as `name` and `value`. */
export function pairs(path: string): XmlCodec {
  return repeated(path, ['name', 'value'], {
    read: (items) =>
      Object.fromEntries(
        items.map((item) => [requiredAttribute(item, 'name'), item.attributes.get('value') ?? null]),
      ),
    rows: (value) =>
      Object.entries(isObject(value) ? value : {}).map(([name, item]) => ({ name, value: item })),
  });
}

/** An object whose fields are the attributes of the element at `path`. */
export function objectAt(path: string, fields: readonly string[]): XmlCodec {
  return {
    covers: fields.map((name) => `${path}/@${name}`),
    read(element) {
      const holder = elementAt(element, path);
      return holder ? orNull(attributesOf(holder, fields)) : null;
    },
    write: (element, value, layout) =>
      editAt(element, path, layout, (holder) => withAttributes(holder, fieldsOf(value, fields), layout)),
    saved: orNull,
  };
}

/** Lists which of these paths a file has. Their elements are not understood, and can only be removed. */
export function presence(paths: readonly string[]): XmlCodec {
  return {
    covers: [],
    read: (element) => orNull(paths.filter((path) => elementAt(element, path))),
    write: (element, value, layout) =>
      paths
        .filter((path) => !itemsOf(value).includes(path))
        .reduce((edited, path) => withDraftsAt(edited, path, [], layout), element),
  };
}

export function itemsOf(value: Value): readonly Value[] {
  return isList(value) ? value : [];
}

/** Schemas forbid empty wrappers, so an empty list or object is saved as nothing. */
export function orNull(value: Value): Value {
  return (isList(value) || isObject(value)) && Object.keys(value).length === 0 ? null : value;
}

interface Rows {
  readonly read: (items: readonly XmlElement[]) => Value;
  readonly rows: (value: Value) => readonly Value[];
}

function repeated(path: string, attributes: readonly string[], { read, rows }: Rows): XmlCodec {
  const [wrapper, name] = splitPath(path);
  return {
    covers: attributes.map((attribute) => `${path}/@${attribute}`),
    read: (element) => orNull(read(childrenNamed(elementAt(element, wrapper), name))),
    write(element, value, layout) {
      const drafts = rows(value).map((row) => ({ name, attributes: fieldsOf(row, attributes) }));
      return withDraftsAt(element, path, drafts, layout);
    },
    saved: orNull,
  };
}

export function withDraftsAt(
  element: XmlElement,
  path: string,
  drafts: readonly Draft[],
  layout: Layout,
): XmlElement {
  const [wrapper, name] = splitPath(path);
  return editAt(element, wrapper, layout, (holder) => withDrafts(holder, [name], drafts, layout));
}
