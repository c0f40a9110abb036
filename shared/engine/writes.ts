import { formatAddress } from '../model/address.ts';
import type {
  OperationDefinition,
  OperationResult,
  Place,
  ResourceDefinition,
  ValueDefinition,
} from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resource, withResource } from '../model/resource.ts';
import { conform } from '../values/conform.ts';
import { field, sameValue, type ValueObject } from '../values/value.ts';
import { attributePath, withPart } from './attribute-path.ts';
import { isWritable, settableAttributes, textOf, withAttributes } from './attributes.ts';
import { ADD_FOREIGN, insideForeign, isForeign } from './foreign.ts';

export const ATTRIBUTE_NAME: ValueDefinition = {
  type: 'STRING',
  description: 'The name of the attribute, or a path into it such as file.path or handlers[0].',
  required: true,
};

export const ATTRIBUTE_WRITES: Readonly<Record<string, OperationDefinition>> = {
  'write-attribute': {
    description: 'Sets an attribute.',
    kind: 'write',
    onAttribute: true,
    parameters: {
      name: ATTRIBUTE_NAME,
      value: { type: 'UNDEFINED', description: 'The new value. Without one, the attribute is undefined.' },
    },
    run: writeAttribute,
  },
  'undefine-attribute': {
    description: 'Takes the value of an attribute away, so that its default applies.',
    kind: 'write',
    onAttribute: true,
    parameters: { name: ATTRIBUTE_NAME },
    run: writeAttribute,
  },
};

export const REMOVE: OperationDefinition = {
  description: 'Removes the resource and all below it.',
  kind: 'write',
  run: ({ tree, address }) => ({ tree: withResource(tree, address, undefined) }),
};

export function addOperation(definition: ResourceDefinition): OperationDefinition {
  if (isForeign(definition)) return ADD_FOREIGN;
  return {
    description: `Adds the resource. ${definition.description}`,
    kind: 'write',
    parameters: settableAttributes(definition),
    run: ({ tree, address }, attributes) => ({ tree: withResource(tree, address, resource(attributes)) }),
  };
}

export function writeAttribute(place: Place, parameters: ValueObject): OperationResult {
  const path = attributePath(place, textOf(parameters, 'name') ?? '');
  const { name, attribute } = path;
  if (isForeign(place.definition)) throw insideForeign(place.address, 'setting');
  if (!isWritable(attribute)) {
    throw new OperationError(`'${name}' of ${formatAddress(place.address)} is read-only.`);
  }
  const stored = field(place.resource.attributes, name);
  const whole = withPart(path, stored ?? attribute.default ?? null, field(parameters, 'value'));
  const value = conform(whole, attribute, name);
  const unchanged = sameValue(value, stored);
  return { tree: unchanged ? place.tree : withAttributes(place, { [name]: value }) };
}
