import type { AttributeDefinition } from '../../model/definition.ts';
import type { XmlAttributeMapping } from '../../xml/mapping.ts';
import { integer, text } from '../attributes.ts';

export type Attributes = Readonly<Record<string, AttributeDefinition>>;

/** A whole number of 64 bits, or an expression. */
export function long(description: string, details: Partial<AttributeDefinition> = {}): AttributeDefinition {
  return integer(description, { type: 'LONG', ...details });
}

/** Texts under free keys. */
export function properties(
  description: string,
  xml: XmlAttributeMapping,
  details: Partial<AttributeDefinition> = {},
): AttributeDefinition {
  const items = text('The value.', { min: 0 });
  return { type: 'OBJECT', description, expressions: true, items, xml, ...details };
}
