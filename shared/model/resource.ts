import type { ValueObject } from '../values/value.ts';
import { type Address, formatAddress } from './address.ts';

/**
 * A node of the immutable model. Trees share what a change leaves alone, so `===` on two
 * resources proves that they are equal. An undefined attribute is absent, never null.
 */
export interface Resource {
  readonly attributes: ValueObject;
  /** By type, then by name, in the order they were added. A type with no children is absent. */
  readonly children: ReadonlyMap<string, ReadonlyMap<string, Resource>>;
}

const NONE: ReadonlyMap<string, never> = new Map<string, never>();

export function resource(attributes: ValueObject = {}): Resource {
  return { attributes, children: NONE };
}

export function childrenOf(parent: Resource | undefined, type: string): ReadonlyMap<string, Resource> {
  return parent?.children.get(type) ?? NONE;
}

export function resourceAt(root: Resource | undefined, address: Address): Resource | undefined {
  return address.reduce((parent, [type, name]) => childrenOf(parent, type).get(name), root);
}

/** A tree with `next` at `address`, or with nothing there. The parent must exist. */
export function withResource(root: Resource, address: Address, next: Resource | undefined): Resource {
  const [step, ...rest] = address;
  if (!step) return next ?? resource();
  const [type, name] = step;
  const siblings = new Map(childrenOf(root, type));
  const current = siblings.get(name);
  if (rest.length > 0) {
    if (!current) throw new Error(`${formatAddress(address)} has no parent`);
    siblings.set(name, withResource(current, rest, next));
  } else if (next) siblings.set(name, next);
  else siblings.delete(name);

  const children = new Map(root.children);
  if (siblings.size > 0) children.set(type, siblings);
  else children.delete(type);
  return { attributes: root.attributes, children };
}
