import { withAttributes } from '../engine/attributes.ts';
import { nameOf } from '../engine/places.ts';
import { ATTRIBUTE_WRITES } from '../engine/writes.ts';
import type {
  AttributeDefinition,
  OperationDefinition,
  OperationResult,
  Place,
  ResourceDefinition,
} from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { resource, type Resource, resourceAt } from '../model/resource.ts';
import { conform } from '../values/conform.ts';
import { field, isObject, Property, type Value, type ValueObject } from '../values/value.ts';
import { itemsOf } from '../xml/codecs.ts';
import { textOf } from '../xml/drafts.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

/** Shows the items of `options` that have the key `kind` as resources, whose changes are changes to that list. */
export function optionResources(
  type: string,
  kind: string,
  description: string,
  attributes: Attributes,
): ResourceDefinition {
  const write = (place: Place, parameters: ValueObject): OperationResult => {
    const name = textOf(field(parameters, 'name')) ?? '';
    const attribute = Object.hasOwn(attributes, name) ? attributes[name] : undefined;
    if (!attribute) throw new OperationError(`A ${type} has no attribute '${name}'.`);
    const value = conform(field(parameters, 'value'), attribute, name);
    return withOption(place, kind, { ...place.resource.attributes, [name]: value });
  };
  const writes = Object.entries(ATTRIBUTE_WRITES).map(([name, operation]): [string, OperationDefinition] => [
    name,
    { ...operation, run: write },
  ]);
  return {
    type,
    description,
    attributes,
    list: (parent) =>
      new Map(optionsOf(parent.resource).flatMap((option) => asResource(field(option, kind)))),
    operations: {
      ...Object.fromEntries(writes),
      add: {
        description: 'Adds it as the last place to try.',
        kind: 'write',
        parameters: attributes,
        run: (place, parameters) => withOption(place, kind, parameters),
      },
      remove: { description: 'Removes it.', kind: 'write', run: (place) => withOption(place, kind, null) },
    },
  };
}

/** The type and the name of each option's resource, in order. */
export function optionAddresses({ resource: discovery }: Place): Value {
  return optionsOf(discovery).map((option) => {
    const custom = field(option, 'custom-discovery');
    return custom === null
      ? new Property('static-discovery', field(field(option, 'static-discovery'), 'name'))
      : new Property('discovery-option', field(custom, 'name'));
  });
}

function optionsOf(discovery: Resource): readonly Value[] {
  return itemsOf(field(discovery.attributes, 'options'));
}

function asResource(option: Value): [string, Resource][] {
  if (!isObject(option)) return [];
  const { name = null, ...attributes } = option;
  return [[textOf(name) ?? '', resource(attributes)]];
}

function withOption(place: Place, kind: string, attributes: ValueObject | null): OperationResult {
  const address = place.address.slice(0, -1);
  const discovery = resourceAt(place.tree, address) ?? resource();
  const name = nameOf(place);
  const defined = Object.entries(attributes ?? {}).filter(([, value]) => value !== null);
  const replacement = attributes ? [{ [kind]: { name, ...Object.fromEntries(defined) } }] : [];
  const options = optionsOf(discovery);
  const index = options.findIndex((option) => field(field(option, kind), 'name') === name);
  const next = options.toSpliced(index < 0 ? options.length : index, 1, ...replacement);
  const parent = { ...place, address, resource: discovery };
  return { tree: withAttributes(parent, { options: next.length > 0 ? next : null }) };
}
