import { sameValue, type ValueObject } from '../values/value.ts';
import type { Address } from './address.ts';
import { childrenOf, resource, type Resource, resourceAt, withResource } from './resource.ts';

/** One resource's new attributes, or null where it is removed with all below it. */
export interface Change {
  readonly address: Address;
  readonly attributes: ValueObject | null;
}

/** What turns one tree into another, parents first. It costs what differs, since trees share the rest. */
export function changesBetween(before: Resource | undefined, after: Resource, at: Address = []): Change[] {
  if (before === after) return [];
  const kept = before && sameValue(before.attributes, after.attributes);
  const own: Change[] = kept ? [] : [{ address: at, attributes: after.attributes }];
  const types = new Set([...(before?.children.keys() ?? []), ...after.children.keys()]);
  return own.concat(
    [...types].flatMap((type) => {
      const [old, next] = [childrenOf(before, type), childrenOf(after, type)];
      if (old === next) return [];
      const removed = [...old.keys()].filter((name) => !next.has(name));
      return [
        ...removed.map((name): Change => ({ address: [...at, [type, name]], attributes: null })),
        ...[...next].flatMap(([name, child]) => changesBetween(old.get(name), child, [...at, [type, name]])),
      ];
    }),
  );
}

export function applyChanges(root: Resource, changes: readonly Change[]): Resource {
  return changes.reduce((tree, { address, attributes }) => {
    const next = attributes ? { ...(resourceAt(tree, address) ?? resource()), attributes } : undefined;
    return withResource(tree, address, next);
  }, root);
}
