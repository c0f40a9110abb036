// What a change asks for, going by the difference that it really makes.
import { childDefinition } from '../engine/places.ts';
import type { Address } from '../model/address.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { SCANNING } from '../standalone/names.ts';
import { field, isList, sameValue } from '../values/value.ts';
import { KEPT } from '../xml/kept.ts';
import { VAULT } from './classifications.ts';
import { holdsSealed } from './concealment.ts';
import { FILES, movesFolder, namesFile } from './needs.ts';
import { standardRole, wordOf } from './policy.ts';
import { type Need, OVERSEERS } from './rights.ts';
import { SUPER_USER_ONLY } from './rules.ts';

/** Each of them could make an Administrator a SuperUser, or take the role from one. */
const DECISIVE = ['provider', 'use-identity-roles'];

export function needsOfChange(
  definition: ResourceDefinition | undefined,
  before: Resource | undefined,
  after: Resource | undefined,
  address: Address = [],
): Need[] {
  if (before === after) return [];
  const below = union(before?.children.keys(), after?.children.keys()).flatMap((type) => {
    const [old, next] = [childrenOf(before, type), childrenOf(after, type)];
    return (old === next ? [] : union(old.keys(), next.keys())).flatMap((name) => {
      const child = definition && childDefinition(definition, type, name);
      return needsOfChange(child, old.get(name), next.get(name), [...address, [type, name]]);
    });
  });
  if (before && after && sameValue(before.attributes, after.attributes)) return below;

  const changed = union(Object.keys(before?.attributes ?? {}), Object.keys(after?.attributes ?? {})).filter(
    (name) => !sameValue(field(before?.attributes, name), field(after?.attributes, name)),
  );
  const definesOverseer = [before, after]
    .map((side) => standardRole(field(side?.attributes, 'base-role')))
    .some((base) => base && OVERSEERS.includes(base));
  const named = before ? undefined : definition?.nameReferences;
  return [
    { effect: 'configure', address },
    ...(after ? changed.flatMap((name) => ofAttribute(definition, address, after, name)) : []),
    ...(named ? [reference(named, address.at(-1)?.[1] ?? '')] : []),
    ...(definesOverseer ? [{ ...SUPER_USER_ONLY, address }] : []),
    ...below,
  ];
}

function ofAttribute(
  definition: ResourceDefinition | undefined,
  address: Address,
  { attributes }: Resource,
  name: string,
): Need[] {
  const value = field(attributes, name);
  const type = definition?.attributes[name]?.references;
  const isOfScanner = address[0]?.[1] === SCANNING && ['path', 'relative-to'].includes(name);
  const isDecisive = address.at(-1)?.[1] === 'authorization' && DECISIVE.includes(name);
  return [
    {
      effect: 'configure',
      address,
      attribute: name === KEPT ? 'xml' : name,
      ...(holdsSealed(value) && { sensitivities: [VAULT] }),
    },
    ...(type ? (isList(value) ? value : [value]).map((each) => reference(type, wordOf(each))) : []),
    ...(isOfScanner || movesFolder(address) || (name === 'content' && namesFile(value)) ? [FILES] : []),
    ...(isDecisive ? [{ ...SUPER_USER_ONLY, address }] : []),
  ];
}

/** A scoped role must not bring another group's deployment or profile within its reach. */
function reference(type: string, name: string): Need {
  return { effect: 'address', address: [[type, name]] };
}

function union(a: Iterable<string> = [], b: Iterable<string> = []): string[] {
  return [...new Set([...a, ...b])];
}
