import type { OperationDefinition, Place } from '../model/definition.ts';
import type { ValueObject } from '../values/value.ts';
import { visibleAttributes } from './attributes.ts';
import { INCLUDE_ALIASES, INCLUDE_DEFAULTS, INCLUDE_RUNTIME, NAMES } from './read-options.ts';
import { readAttribute } from './reads.ts';

export const ATTRIBUTE_GROUPS: Readonly<Record<string, OperationDefinition>> = {
  'read-attribute-group-names': {
    description: "Names the groups that the resource's attributes are in.",
    kind: 'read',
    describes: true,
    reply: NAMES,
    run: ({ definition }) => ({
      result: [...new Set(visibleAttributes(definition).flatMap(([, { group }]) => group ?? []))].sort(),
    }),
  },
  'read-attribute-group': {
    description: 'Reads the attributes of one group.',
    kind: 'read',
    parameters: {
      name: { type: 'STRING', description: 'The name of the group.', required: true },
      ...INCLUDE_RUNTIME,
      ...INCLUDE_DEFAULTS,
      ...INCLUDE_ALIASES,
    },
    reply: {
      type: 'LIST',
      description: 'The attributes by name.',
      items: { type: 'PROPERTY', description: 'An attribute.' },
    },
    run: async (place, options) => ({ result: await readGroup(place, options) }),
  },
};

async function readGroup(place: Place, options: ValueObject): Promise<ValueObject> {
  const entries = visibleAttributes(place.definition)
    .filter(([, { group, runtime }]) => group === options.name && (!runtime || options['include-runtime']))
    .map(async ([name, attribute]) => [name, await readAttribute(place, name, attribute, options)] as const);
  return Object.fromEntries(await Promise.all(entries));
}
