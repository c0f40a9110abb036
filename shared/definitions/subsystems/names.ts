import { childrenOf, type Resource } from '../../model/resource.ts';

/** The names of all children of these types. */
export function namesOf(parent: Resource, types: readonly string[]): string[] {
  return types.flatMap((type) => [...childrenOf(parent, type).keys()]);
}

/** Types that are referred to by name alone cannot share one. */
export function sharedNameFault(parent: Resource, types: readonly string[]): string | undefined {
  const seen = new Map<string, string>();
  for (const type of types) {
    for (const name of childrenOf(parent, type).keys()) {
      const other = seen.get(name);
      if (other) return `${other}=${name} and ${type}=${name} cannot have the same name. Choose another`;
      seen.set(name, type);
    }
  }
  return undefined;
}
