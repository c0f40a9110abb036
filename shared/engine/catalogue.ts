import { formatAddress } from '../model/address.ts';
import type { OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Definitions } from '../values/conform.ts';
import { ATTRIBUTE_GROUPS } from './attribute-groups.ts';
import { textOf } from './attributes.ts';
import { COLLECTION_READS, COLLECTION_WRITES } from './collections.ts';
import { describeResource, MAY_EXECUTE } from './describe-resource.ts';
import { describeOperation } from './describe.ts';
import { choices } from './errors.ts';
import { insideForeign, isForeign } from './foreign.ts';
import { childTypes, type Declaration } from './places.ts';
import { QUERY } from './query.ts';
import { flag, INCLUDE_ALIASES, NAMES } from './read-options.ts';
import { READS } from './reads.ts';
import { RECURSION } from './recursion.ts';
import { WHOAMI } from './whoami.ts';
import { addOperation, ATTRIBUTE_WRITES, REMOVE } from './writes.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

/** The operation that a resource has by this name: its own, or a global one. */
export function operationNamed(declaration: Declaration, name: string): OperationDefinition {
  // Every request comes through here several times, so the tables are not merged.
  const tables: Operations[] = [
    ownOperations(declaration),
    declaration.view ? {} : GLOBAL_WRITES,
    GLOBAL_READS,
  ];
  const operation = tables.find((operations) => Object.hasOwn(operations, name))?.[name];
  if (operation) return operation;
  const at = formatAddress(declaration.address);
  if (declaration.view && ['add', 'remove', ...Object.keys(GLOBAL_WRITES)].includes(name)) {
    throw new OperationError(`${at} is a read-only view. Change the domain or the host that it comes from.`);
  }
  if (isForeign(declaration.definition)) throw insideForeign(declaration.address, `operation '${name}'`);
  throw new OperationError(
    `${at} has no operation '${name}'. ${choices(Object.keys(operationsOf(declaration)))}`,
  );
}

function operationsOf(declaration: Declaration): Operations {
  return { ...GLOBAL_READS, ...(!declaration.view && GLOBAL_WRITES), ...ownOperations(declaration) };
}

function ownOperations({ address, definition, view }: Declaration): Operations {
  const fixed = view || definition.fixed || address.length === 0;
  return { ...(!fixed && { add: addOperation(definition), remove: REMOVE }), ...definition.operations };
}

const LOCALE: Definitions = {
  locale: { type: 'STRING', description: 'The language.', noEffect: 'Descriptions are in English.' },
};

const DESCRIPTIONS: Operations = {
  'read-children-types': {
    description: 'Names the types of children that the resource can have.',
    kind: 'read',
    describes: true,
    parameters: {
      ...INCLUDE_ALIASES,
      'include-singletons': flag('Whether a child that is declared for one name is listed as type=name.'),
    },
    reply: NAMES,
    run: ({ definition }, options) => ({
      result: options['include-singletons'] ? typesWithSingletons(definition) : childTypes(definition),
    }),
  },
  'read-operation-names': {
    description: 'Names the operations of the resource.',
    kind: 'read',
    describes: true,
    parameters: {
      'access-control': flag('Whether only those that the caller may run are named.'),
    },
    reply: NAMES,
    run: (place) => ({ result: Object.keys(operationsOf(place)).sort() }),
  },
  'read-operation-description': {
    description: 'Describes one operation.',
    kind: 'read',
    describes: true,
    parameters: {
      name: { type: 'STRING', description: 'The name of the operation.', required: true },
      ...LOCALE,
      'access-control': flag('Whether it is said that the caller may run it.'),
    },
    reply: { type: 'OBJECT', description: 'Its parameters and its reply.' },
    run: (place, parameters) => {
      const name = textOf(parameters, 'name') ?? '';
      const rights = parameters['access-control'] === true && { 'access-control': MAY_EXECUTE };
      return { result: { ...describeOperation(name, operationNamed(place, name)), ...rights } };
    },
  },
  'read-resource-description': {
    description: 'Describes the resource.',
    kind: 'read',
    describes: true,
    parameters: {
      operations: flag('Whether operations are described.'),
      notifications: { ...flag('Whether notifications are described.'), noEffect: 'There are none.' },
      inherited: flag('Whether the global operations are among those described.', true),
      ...RECURSION,
      ...INCLUDE_ALIASES,
      'access-control': {
        type: 'STRING',
        description: "Whether the caller's rights come with the description, or in its place.",
        default: 'none',
        allowed: ['none', 'combined-descriptions', 'trim-descriptions'],
      },
      ...LOCALE,
    },
    reply: { type: 'OBJECT', description: 'Its attributes, operations and types of children.' },
    run: (place, options) => ({
      result: describeResource(place, options, options.inherited ? operationsOf : ownOperations),
    }),
  },
};

export const GLOBAL_READS: Operations = {
  ...READS,
  ...COLLECTION_READS,
  ...ATTRIBUTE_GROUPS,
  ...DESCRIPTIONS,
  query: QUERY,
  whoami: WHOAMI,
};

export const GLOBAL_WRITES: Operations = { ...ATTRIBUTE_WRITES, ...COLLECTION_WRITES };

function typesWithSingletons({ children = [] }: ResourceDefinition): string[] {
  return children
    .filter(({ hidden }) => !hidden)
    .map(({ type, name }) => (name === undefined ? type : `${type}=${name}`))
    .sort();
}
