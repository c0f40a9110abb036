import type { OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import type { Value, ValueObject } from '../values/value.ts';
import { visibleAttributes } from './attributes.ts';
import { describeAttribute, describeOperation, STABILITY } from './describe.ts';
import { ANY, childTypes, type Declaration, declarationBelow, definitionsOf } from './places.ts';
import { deeper, depthOf, isProxy } from './recursion.ts';

type OperationsOf = (declaration: Declaration) => Readonly<Record<string, OperationDefinition>>;

// A SuperUser's rights. The controller where a request comes in narrows them for other roles.
export const MAY_EXECUTE = { execute: true };
const MAY_CHANGE = { read: true, write: true };

/** A resource's declaration in the shape that WildFly describes it. */
export function describeResource(
  declaration: Declaration,
  options: ValueObject,
  operationsOf: OperationsOf,
): ValueObject {
  const { definition, view = false } = declaration;
  const attributes = visibleAttributes(definition);
  const operations = options.operations ? Object.entries(operationsOf(declaration)) : undefined;
  const trimmed = options['access-control'] === 'trim-descriptions';
  const rights = {
    ...MAY_CHANGE,
    attributes: byName(attributes, () => MAY_CHANGE),
    ...(operations && { operations: byName(operations, () => MAY_EXECUTE) }),
  };
  return {
    description: definition.description,
    ...STABILITY,
    attributes: trimmed ? null : byName(attributes, (_, attribute) => describeAttribute(attribute, view)),
    operations: operations && !trimmed ? byName(operations, describeOperation) : null,
    notifications: null,
    children: Object.fromEntries(
      childTypes(definition).map((type) => [
        type,
        describeChildren(declaration, type, options, operationsOf),
      ]),
    ),
    ...(options['access-control'] !== 'none' && { 'access-control': { default: rights, exceptions: {} } }),
  };
}

function describeChildren(
  parent: Declaration,
  type: string,
  options: ValueObject,
  operationsOf: OperationsOf,
): ValueObject {
  const definitions = definitionsOf(parent.definition, type);
  const general = definitions.find(({ name }) => name === undefined) ?? definitions[0];
  const describe = (child: ResourceDefinition): [string, Value] => {
    const name = child.name ?? ANY;
    return [name, describeResource(declarationBelow(parent, child, name), deeper(options), operationsOf)];
  };
  const descends = depthOf(options) > 0 && (options.proxies === true || !isProxy(parent, type));
  return {
    description: general?.description ?? null,
    'model-description': descends ? Object.fromEntries(definitions.map(describe)) : null,
  };
}

function byName<Item>(
  entries: readonly (readonly [string, Item])[],
  describe: (name: string, item: Item) => Value,
): ValueObject {
  return Object.fromEntries(entries.map(([name, item]) => [name, describe(name, item)]));
}
