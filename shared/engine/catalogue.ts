import { formatAddress } from '../model/address.ts';
import type { OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Value, ValueObject } from '../values/value.ts';
import { textOf, visibleAttributes } from './attributes.ts';
import { describeAttribute, describeOperation } from './describe.ts';
import { choices } from './errors.ts';
import { ANY, childTypes, type Declaration, declarationBelow, definitionsOf } from './places.ts';
import { NAMES, READS } from './reads.ts';
import { deeper, depthOf, isProxy, RECURSION } from './recursion.ts';
import { addOperation, ATTRIBUTE_WRITES, REMOVE } from './writes.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

/** The operation that a resource has by this name: its own, or a global one. */
export function operationNamed(declaration: Declaration, name: string): OperationDefinition {
  const operations = operationsOf(declaration);
  const operation = Object.hasOwn(operations, name) ? operations[name] : undefined;
  if (operation) return operation;
  const at = formatAddress(declaration.address);
  if (declaration.view && ['add', 'remove', ...Object.keys(ATTRIBUTE_WRITES)].includes(name)) {
    throw new OperationError(`${at} is a read-only view. Change the domain or the host that it comes from.`);
  }
  throw new OperationError(`${at} has no operation '${name}'. ${choices(Object.keys(operations))}`);
}

function operationsOf(declaration: Declaration): Operations {
  const writes = declaration.view ? {} : ATTRIBUTE_WRITES;
  return { ...READS, ...DESCRIPTIONS, ...writes, ...ownOperations(declaration) };
}

function ownOperations({ address, definition, view }: Declaration): Operations {
  const fixed = view || definition.fixed || address.length === 0;
  return { ...(!fixed && { add: addOperation(definition), remove: REMOVE }), ...definition.operations };
}

const DESCRIPTIONS: Operations = {
  'read-children-types': {
    description: 'Names the types of children that the resource can have.',
    kind: 'read',
    describes: true,
    parameters: {
      'include-singletons': {
        type: 'BOOLEAN',
        description: 'Whether a child that is declared for one name is listed as type=name.',
        default: false,
      },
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
    reply: NAMES,
    run: (place) => ({ result: Object.keys(operationsOf(place)).sort() }),
  },
  'read-operation-description': {
    description: 'Describes one operation.',
    kind: 'read',
    describes: true,
    parameters: { name: { type: 'STRING', description: 'The name of the operation.', required: true } },
    reply: { type: 'OBJECT', description: 'Its parameters and its reply.' },
    run: (place, parameters) => {
      const name = textOf(parameters, 'name') ?? '';
      return { result: describeOperation(name, operationNamed(place, name)) };
    },
  },
  'read-resource-description': {
    description: 'Describes the resource.',
    kind: 'read',
    describes: true,
    parameters: {
      operations: { type: 'BOOLEAN', description: 'Whether operations are described.', default: false },
      inherited: { type: 'BOOLEAN', description: 'Whether those include the global ones.', default: true },
      ...RECURSION,
    },
    reply: { type: 'OBJECT', description: 'Its attributes, operations and types of children.' },
    run: (place, options) => ({ result: describeResource(place, options) }),
  },
};

function describeResource(declaration: Declaration, options: ValueObject): ValueObject {
  const { definition, view = false } = declaration;
  const operations = Object.entries(
    options.inherited ? operationsOf(declaration) : ownOperations(declaration),
  );
  return {
    description: definition.description,
    attributes: Object.fromEntries(
      visibleAttributes(definition).map(([name, attribute]) => [name, describeAttribute(attribute, view)]),
    ),
    operations: options.operations
      ? Object.fromEntries(operations.map(([name, operation]) => [name, describeOperation(name, operation)]))
      : null,
    notifications: null,
    children: Object.fromEntries(
      childTypes(definition).map((type) => [type, describeChildren(declaration, type, options)]),
    ),
  };
}

function describeChildren(parent: Declaration, type: string, options: ValueObject): ValueObject {
  const definitions = definitionsOf(parent.definition, type);
  const general = definitions.find(({ name }) => name === undefined) ?? definitions[0];
  const describe = (child: ResourceDefinition): [string, Value] => {
    const name = child.name ?? ANY;
    return [name, describeResource(declarationBelow(parent, child, name), deeper(options))];
  };
  const descends = depthOf(options) > 0 && (options.proxies === true || !isProxy(parent, type));
  return {
    description: general?.description ?? null,
    'model-description': descends ? Object.fromEntries(definitions.map(describe)) : null,
  };
}

function typesWithSingletons({ children = [] }: ResourceDefinition): string[] {
  return children.map(({ type, name }) => (name === undefined ? type : `${type}=${name}`)).sort();
}
