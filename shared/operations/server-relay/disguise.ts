// The JVM is a standalone server with an endpoint for its host. Its users see a server of a domain.
import { parseAddress } from '../../engine/request.ts';
import type { Address } from '../../model/address.ts';
import { field, isList, isObject, Property, type Value } from '../../values/value.ts';

const ENDPOINT = 'reeve-management';
const HIDDEN_NAMES = [ENDPOINT, 'reeve.configuration', 'reeve.turn'];
export const HIDDEN_TYPE = 'management-interface';

const IN_A_DOMAIN: ReadonlyMap<string, Value> = new Map([
  ['launch-type', 'DOMAIN'],
  ['standalone-or-domain-identifier', 'DOMAIN_SERVER'],
]);

export function isHidden(address: Address): boolean {
  return address.some(([type, name]) => type === HIDDEN_TYPE || isHiddenName(name));
}

/** Whether an operation's description says that it leaves the configuration alone. */
export function isOffered(description: Value): boolean {
  return field(description, 'read-only') === true || field(description, 'runtime-only') === true;
}

/** A result without the endpoint and the markers. `key` is the attribute that it is the value of. */
export function disguised(value: Value, key = ''): Value {
  if (key === HIDDEN_TYPE)
    return isObject(value) && 'model-description' in value ? { ...value, 'model-description': null } : null;
  if (typeof value === 'string') return IN_A_DOMAIN.get(key) ?? value;
  if (value instanceof Property) return new Property(value.name, disguised(value.value, value.name));
  if (isList(value)) return value.filter((item) => !isHiddenItem(item)).map((item) => disguised(item));
  if (!isObject(value)) return value;
  const all = Object.entries(value);
  const shown = all.filter(
    ([name, inner]) => !isHiddenName(name) && (field(inner, 'operation-name') !== name || isOffered(inner)),
  );
  // A type without children is undefined.
  if (key !== '' && shown.length === 0 && all.length > 0) return null;
  return Object.fromEntries(shown.map(([name, inner]) => [name, disguised(inner, name)]));
}

/** The address of an entry in a wildcard's result. */
export function addressOfEntry(item: Value): Address | undefined {
  const address = field(item, 'address');
  const isAddress = isList(address) && address.every((step) => step instanceof Property);
  return isAddress ? parseAddress(address) : undefined;
}

function isHiddenItem(item: Value): boolean {
  const name = item instanceof Property ? item.name : isObject(item) ? field(item, 'name') : item;
  return (typeof name === 'string' && isHiddenName(name)) || isHidden(addressOfEntry(item) ?? []);
}

/** A capability is named after its resource. */
function isHiddenName(name: string): boolean {
  return HIDDEN_NAMES.includes(name) || name.endsWith(`.${ENDPOINT}`);
}
