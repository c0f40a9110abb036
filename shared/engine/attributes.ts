import { formatAddress } from '../model/address.ts';
import type { AttributeDefinition, Place, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { withResource, type Resource } from '../model/resource.ts';
import { field, type Value, type ValueObject } from '../values/value.ts';
import { choices } from './errors.ts';
import { insideForeign, isForeign } from './foreign.ts';
import type { Declaration } from './places.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

/** The attributes that operations show, sorted by name. */
export function visibleAttributes(definition: ResourceDefinition): [string, AttributeDefinition][] {
  const { attributes } = definition;
  if (isForeign(definition) && attributes.xml) return [['xml', { ...attributes.xml, readOnly: true }]];
  return Object.entries(attributes)
    .filter(([, attribute]) => !attribute.hidden)
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Validation asks for every resource of a file. */
const SETTABLE = new WeakMap<ResourceDefinition, Attributes>();

/** The attributes that `add` takes and the tree holds. */
export function settableAttributes(definition: ResourceDefinition): Attributes {
  const settable =
    SETTABLE.get(definition) ??
    Object.fromEntries(visibleAttributes(definition).filter(([, attribute]) => isStored(attribute)));
  SETTABLE.set(definition, settable);
  return settable;
}

export function isWritable(attribute: AttributeDefinition): boolean {
  return isStored(attribute) && !attribute.readOnly;
}

export function attributeNamed({ address, definition }: Declaration, name: string): AttributeDefinition {
  const visible = new Map(visibleAttributes(definition));
  const attribute = visible.get(name);
  if (attribute) return attribute;
  if (isForeign(definition)) throw insideForeign(address, `attribute '${name}'`);
  throw new OperationError(
    `${formatAddress(address)} has no attribute '${name}'. ${choices(visible.keys())}`,
  );
}

/** The tree with these attributes changed on the place's resource. Null undefines one. */
export function withAttributes(place: Place, changes: ValueObject): Resource {
  const merged = Object.entries({ ...place.resource.attributes, ...changes });
  const attributes = Object.fromEntries(merged.filter(([, value]) => value !== null));
  return withResource(place.tree, place.address, { ...place.resource, attributes });
}

/** A parameter or an attribute that is declared as a string without expressions. */
export function textOf(values: Value, name: string): string | undefined {
  const value = field(values, name);
  return typeof value === 'string' ? value : undefined;
}

function isStored(attribute: AttributeDefinition): boolean {
  return !attribute.read && !attribute.runtime;
}
