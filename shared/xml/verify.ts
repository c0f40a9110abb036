import { type Address, formatAddress } from '../model/address.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { conform } from '../values/conform.ts';
import { field, sameValue } from '../values/value.ts';
import { type Binding, childBinding } from './binding.ts';
import { savedValue } from './writer.ts';

/** Names the first part of `wanted` that a tree read back from its file does not have. */
export function firstLoss(
  binding: Binding,
  wanted: Resource,
  read: Resource,
  address: Address = [],
): string | undefined {
  const attribute = lostAttribute(binding, wanted, read, address.at(-1)?.[1] ?? '');
  if (attribute !== undefined) return `'${attribute}' of ${formatAddress(address)}`;
  for (const type of new Set([...wanted.children.keys(), ...read.children.keys()])) {
    const [ours, theirs] = [childrenOf(wanted, type), childrenOf(read, type)];
    for (const name of new Set([...ours.keys(), ...theirs.keys()])) {
      const child = childBinding(binding, type, name);
      if (!child && isKeptElsewhere(binding, type)) continue;
      const [one, other] = [ours.get(name), theirs.get(name)];
      const at: Address = [...address, [type, name]];
      const loss = child && one && other ? firstLoss(child, one, other, at) : formatAddress(at);
      if (loss !== undefined) return loss;
    }
  }
  return undefined;
}

function lostAttribute(
  binding: Binding,
  wanted: Resource,
  read: Resource,
  resourceName: string,
): string | undefined {
  if (binding.mapping.foreign) return sameValue(wanted.attributes, read.attributes) ? undefined : 'xml';
  const changed = binding.attributes.find((attribute) => {
    const value = savedValue(attribute, wanted.attributes, resourceName);
    const found = field(read.attributes, attribute.name);
    return (
      !sameValue(value, found) && !sameValue(conform(value, attribute.definition, attribute.name), found)
    );
  });
  const declared = binding.definition.attributes;
  return changed?.name ?? Object.keys(wanted.attributes).find((name) => !Object.hasOwn(declared, name));
}

function isKeptElsewhere({ definition }: Binding, type: string): boolean {
  return (definition.children ?? []).some((child) => child.type === type && (!child.xml || child.xml.file));
}
