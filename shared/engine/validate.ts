import { type Address, formatAddress } from '../model/address.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { presenceFault } from '../values/conform.ts';
import { field, isList } from '../values/value.ts';
import { settableAttributes } from './attributes.ts';
import { includeFaults, runtimeNameFaults } from './clashes.ts';
import { choices, enumerate } from './errors.ts';
import { childDefinition } from './places.ts';

interface Fault {
  /** It tells one fault from another, so it says nothing that an unrelated change could alter. */
  readonly text: string;
  /** For a dangling reference: who refers to what. */
  readonly reference?: { readonly user: string; readonly type: string; readonly name: string };
}

/** A resource, with what stood at its address before the change. */
interface Visit {
  readonly definition: ResourceDefinition;
  readonly address: Address;
  readonly resource: Resource;
  readonly before: Resource | undefined;
}

/**
 * Refuses a tree that does not hold together. With `before`, only the faults that the change brought
 * count, so that one which came about otherwise does not block every change.
 */
export function validateTree(
  root: ResourceDefinition,
  tree: Resource,
  before?: Resource,
  hasDomain = true,
): void {
  const found = faultsOf(root, tree, before);
  if (found.length === 0) return;
  const known = new Set(before ? faultsOf(root, before, undefined).map(({ text }) => text) : []);
  const faults = found.filter(({ text, reference }) => !known.has(text) && (hasDomain || !reference));
  const messages = new Set(faults.map((fault) => explain(fault, faults, tree, before)));
  if (messages.size > 0) throw new OperationError([...messages].join('\n'));
}

function faultsOf(root: ResourceDefinition, tree: Resource, before: Resource | undefined): Fault[] {
  if (tree === before) return [];
  // A resource that has not changed can go wrong only by a removal from the root, or by its `check`.
  const removal = before !== undefined && lostChild(before, tree);
  const visit = (at: Visit): Fault[] => {
    const changed = at.resource !== at.before;
    if (!changed && !removal && !hasCheck(at.definition)) return [];
    return [
      ...(changed || removal ? danglingReferences(at, tree) : []),
      ...ownFaults(at, tree, changed),
      ...children(at).flatMap(visit),
    ];
  };
  const clashes = [...includeFaults(root, tree, before), ...runtimeNameFaults(tree, before)];
  return [
    ...visit({ definition: root, address: [], resource: tree, before }),
    ...clashes.map((text) => ({ text })),
  ];
}

function ownFaults({ definition, address, resource }: Visit, tree: Resource, changed: boolean): Fault[] {
  const absence = changed ? presenceFault(resource.attributes, settableAttributes(definition)) : undefined;
  const fault = absence ?? definition.check?.(resource, address, tree);
  return fault === undefined ? [] : [{ text: `${formatAddress(address)}: ${fault.replace(/\.$/, '')}.` }];
}

function danglingReferences({ definition, address, resource }: Visit, tree: Resource): Fault[] {
  const references = Object.entries(definition.attributes).flatMap(([attribute, { references: type }]) => {
    const value = field(resource.attributes, attribute);
    const names = isList(value) ? value : [value];
    return type ? names.map((name) => ({ by: ` (${attribute})`, type, name })) : [];
  });
  const type = definition.nameReferences;
  if (type) references.push({ by: '', type, name: address.at(-1)?.[1] ?? null });

  return references.flatMap(({ by, type, name }) => {
    if (typeof name !== 'string' || childrenOf(tree, type).has(name)) return [];
    const user = formatAddress(address) + by;
    const text = `${user} refers to ${formatAddress([[type, name]])}, which does not exist.`;
    return [{ text, reference: { user, type, name } }];
  });
}

function explain(fault: Fault, all: readonly Fault[], tree: Resource, before: Resource | undefined): string {
  if (!fault.reference) return fault.text;
  const { type, name } = fault.reference;
  if (!childrenOf(before, type).has(name)) return `${fault.text} ${choices(childrenOf(tree, type).keys())}`;
  const users = all.flatMap(({ reference }) =>
    reference?.type === type && reference.name === name ? [reference.user] : [],
  );
  return `${formatAddress([[type, name]])} cannot be removed while it is used by ${enumerate(users)}.`;
}

function children(parent: Visit): Visit[] {
  return [...parent.resource.children].flatMap(([type, resources]) =>
    [...resources].flatMap(([name, resource]) => {
      const definition = childDefinition(parent.definition, type, name);
      const before = childrenOf(parent.before, type).get(name);
      return definition ? [{ definition, address: [...parent.address, [type, name]], resource, before }] : [];
    }),
  );
}

function lostChild(before: Resource, tree: Resource): boolean {
  return [...before.children].some(([type, old]) => {
    const now = childrenOf(tree, type);
    return old !== now && [...old.keys()].some((name) => !now.has(name));
  });
}

function hasCheck({ check, children = [] }: ResourceDefinition): boolean {
  return check !== undefined || children.some(hasCheck);
}
