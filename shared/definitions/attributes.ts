import type { AttributeDefinition } from '../model/definition.ts';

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

/** Shows the last part of a resource's address. */
export function ownName(description: string): AttributeDefinition {
  return word(description, { readOnly: true, read: ({ address }) => address.at(-1)?.[1] ?? null });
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
