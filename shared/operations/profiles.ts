import { textOf } from '../engine/attributes.ts';
import { alreadyThere } from '../engine/errors.ts';
import { isWildcard } from '../engine/places.ts';
import type { Address } from '../model/address.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resourceAt, withResource } from '../model/resource.ts';
import type { ValueObject } from '../values/value.ts';

export const PROFILE_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  clone: {
    description: 'Makes a new profile with the same includes and subsystems.',
    kind: 'write',
    parameters: {
      'to-profile': { type: 'STRING', description: 'The name of the new profile.', required: true },
    },
    run: clone,
  },
};

function clone({ tree, resource }: Place, parameters: ValueObject): OperationResult {
  const name = textOf(parameters, 'to-profile') ?? '';
  if (isWildcard(name)) throw new OperationError(`'${name}' is a wildcard, and cannot name a profile.`);
  const address: Address = [['profile', name]];
  if (resourceAt(tree, address)) throw alreadyThere(address);
  return { tree: withResource(tree, address, resource) };
}
