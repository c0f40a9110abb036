import type { AttributeDefinition } from '../model/definition.ts';
import { itemsOf, orNull, place } from '../xml/codecs.ts';
import { textOf } from '../xml/drafts.ts';
import type { XmlElement } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';

type Details = Partial<AttributeDefinition>;

/** A string that is not empty, and is taken as it stands. */
export function word(description: string, details: Details = {}): AttributeDefinition {
  return { type: 'STRING', description, min: 1, ...details };
}

/** A string that is not empty, or an expression. */
export function text(description: string, details: Details = {}): AttributeDefinition {
  return word(description, { expressions: true, ...details });
}

/** True, false or an expression. */
export function truth(description: string, details: Details = {}): AttributeDefinition {
  return { type: 'BOOLEAN', description, expressions: true, ...details };
}

/** A whole number or an expression. */
export function integer(description: string, details: Details = {}): AttributeDefinition {
  return { type: 'INT', description, expressions: true, ...details };
}

export function port(description: string, details: Details = {}): AttributeDefinition {
  return integer(description, { min: 0, max: 65535, ...details });
}

/** A list of names that one XML attribute holds, with spaces between them. */
export function spacedList(
  attribute: string,
  description: string,
  details: Details = {},
): AttributeDefinition {
  const whole = place(`@${attribute}`);
  const xml: XmlCodec = {
    covers: whole.covers,
    read: (element) => spacedNames(element, attribute),
    write: (element, value, layout) =>
      whole.write(element, itemsOf(value).map(textOf).join(' ') || null, layout),
    saved: orNull,
  };
  return { type: 'LIST', description, items: word('One of them, with no space in it.'), xml, ...details };
}

export function spacedNames(element: XmlElement, attribute: string): string[] {
  return element.attributes.get(attribute)?.match(/\S+/g) ?? [];
}

/** Stands at the place `current`, but in a file of schema 1.0 at `original`. */
export function movedSinceFirstSchema(current: string, original: string): XmlCodec {
  const [modern, first] = [place(current, original), place(original, current)];
  return {
    ...modern,
    write: (element, value, layout) => (layout.version === 1 ? first : modern).write(element, value, layout),
  };
}

/** Shows the last part of a resource's address. */
export function ownName(description: string): AttributeDefinition {
  return word(description, {
    required: true,
    readOnly: true,
    read: ({ address }) => address.at(-1)?.[1] ?? null,
  });
}

/** Marks the settings among `attributes` that have an effect as needing a restart. */
export function restarting(
  restart: 'server' | 'host',
  attributes: Readonly<Record<string, AttributeDefinition>>,
): Record<string, AttributeDefinition> {
  return Object.fromEntries(
    Object.entries(attributes).map(([name, attribute]) => [
      name,
      attribute.read || attribute.noEffect ? attribute : { restart, ...attribute },
    ]),
  );
}
