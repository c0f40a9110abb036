import { childDefinition } from '../engine/places.ts';
import { addressValue } from '../engine/request.ts';
import type { Address } from '../model/address.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { field, sameValue, type Value, type ValueObject } from '../values/value.ts';
import { KEPT } from '../xml/kept.ts';
import { hunks, lineEdits } from './lines.ts';
import { MASK, maskedXml, namesSecret, shown } from './masking.ts';

/**
 * How two trees differ, for people and for responses: an entry for each resource, parents first. It has the
 * `address`, the `change` (`added`, `removed` or `changed`), the `attributes` that differ, each with its
 * `old` and `new`, and as `xml` the changed lines of what is kept as XML. It holds no secret.
 */
export function difference(
  definition: ResourceDefinition | undefined,
  before: Resource | undefined,
  after: Resource | undefined,
  address: Address = [],
): ValueObject[] {
  if (before === after) return [];
  const types = union(before?.children.keys(), after?.children.keys());
  const below = types.flatMap((type) => {
    const [old, next] = [childrenOf(before, type), childrenOf(after, type)];
    if (old === next) return [];
    return union(old.keys(), next.keys()).flatMap((name) => {
      const declared = definition && childDefinition(definition, type, name);
      return difference(declared, old.get(name), next.get(name), [...address, [type, name]]);
    });
  });
  if (before && after && sameValue(before.attributes, after.attributes)) return below;
  const change = before && after ? 'changed' : after ? 'added' : 'removed';
  const own = attributesBetween(
    definition,
    namesSecret(address.at(-1)?.[1] ?? ''),
    before?.attributes ?? {},
    after?.attributes ?? {},
  );
  return [{ address: addressValue(address), change, ...own }, ...below];
}

function attributesBetween(
  definition: ResourceDefinition | undefined,
  isSecret: boolean,
  before: ValueObject,
  after: ValueObject,
): ValueObject {
  const names = union(Object.keys(before), Object.keys(after)).filter(
    (name) => !sameValue(field(before, name), field(after, name)),
  );
  const isXml = (name: string): boolean => name === KEPT || name === 'xml';
  const pairs = names
    .filter((name) => !isXml(name))
    .map((name): [string, Value] => {
      const show = (side: ValueObject): Value => {
        const value = field(side, name);
        return isSecret && name === 'value' && value !== null
          ? MASK
          : shown(value, name, definition?.attributes[name]);
      };
      return [name, { old: show(before), new: show(after) }];
    });
  const xml = names.filter(isXml).flatMap((name) => xmlBetween(field(before, name), field(after, name)));
  return { attributes: Object.fromEntries(pairs), ...(xml.length > 0 && { xml }) };
}

function xmlBetween(before: Value, after: Value): string[] {
  const lines = (xml: Value, dress = (text: string): string => text): string[] =>
    typeof xml === 'string' ? dress(xml).split(/\r?\n/) : [];
  return hunks(lineEdits(lines(before), lines(after)), lines(before, maskedXml), lines(after, maskedXml));
}

function union(a: Iterable<string> = [], b: Iterable<string> = []): string[] {
  return [...new Set([...a, ...b])];
}
