import { withAttributes } from '../../engine/attributes.ts';
import type { OperationDefinition } from '../../model/definition.ts';
import { field, type ValueObject } from '../../values/value.ts';
import type { Attributes } from './attributes.ts';

export type Operations = Readonly<Record<string, OperationDefinition>>;

export const SWITCHES: Operations = {
  enable: switching("Sets 'enabled' to true.", true),
  disable: switching("Sets 'enabled' to false.", false),
};

/** Sets each of these attributes to the parameter of its name, and undefines those that are left out. */
export function replacing(description: string, attributes: Attributes): OperationDefinition {
  const changes = (given: ValueObject): ValueObject =>
    Object.fromEntries(Object.keys(attributes).map((name) => [name, field(given, name)]));
  return {
    description,
    kind: 'write',
    parameters: attributes,
    run: (place, given) => ({ tree: withAttributes(place, changes(given)) }),
  };
}

function switching(description: string, enabled: boolean): OperationDefinition {
  return { description, kind: 'write', run: (place) => ({ tree: withAttributes(place, { enabled }) }) };
}
