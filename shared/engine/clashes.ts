import { formatAddress } from '../model/address.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { field, isList } from '../values/value.ts';
import { textOf } from './attributes.ts';

type Siblings = ReadonlyMap<string, Resource>;

/** Cycles and clashes among the root's children that include others of their own type. */
export function includeFaults(
  root: ResourceDefinition,
  tree: Resource,
  before: Resource | undefined,
): string[] {
  return (root.children ?? []).flatMap(({ type, attributes }) => {
    const siblings = childrenOf(tree, type);
    if (attributes.includes?.references !== type || siblings === childrenOf(before, type)) return [];
    const reported = new Set<string>();
    return [...siblings.keys()].flatMap((name) => {
      const paths = includedBy(siblings, name);
      const cycle = paths.get(name);
      if (!cycle) return includeClashes(siblings, type, name, [...paths.keys()]);
      if (reported.has(name)) return [];
      for (const member of cycle) reported.add(member);
      return [`${formatAddress([[type, name]])} includes itself: ${[name, ...cycle].join(' includes ')}.`];
    });
  });
}

/** Two enabled deployments of a group cannot share a runtime name. */
export function runtimeNameFaults(tree: Resource, before: Resource | undefined): string[] {
  return [...childrenOf(tree, 'server-group')].flatMap(([groupName, group]) => {
    if (group === childrenOf(before, 'server-group').get(groupName)) return [];
    const holders = new Map<string, string>();
    return [...childrenOf(group, 'deployment')].flatMap(([name, { attributes }]) => {
      if (field(attributes, 'enabled') !== true) return [];
      const runtimeName = textOf(attributes, 'runtime-name') ?? name;
      const holder = holders.get(runtimeName);
      holders.set(runtimeName, holder ?? name);
      if (holder === undefined) return [];
      return [
        `Server group ${groupName} cannot run both ${holder} and ${name} under the runtime name ${runtimeName}. ` +
          'Undeploy one of them, or use replace-deployment.',
      ];
    });
  });
}

/** All that `start` includes, directly or not, each with the shortest way to it. */
function includedBy(siblings: Siblings, start: string): ReadonlyMap<string, readonly string[]> {
  const paths = new Map<string, readonly string[]>();
  const follow = (name: string, path: readonly string[]): void => {
    const includes = field(siblings.get(name)?.attributes, 'includes');
    for (const next of isList(includes) ? includes : []) {
      if (typeof next === 'string' && !paths.has(next)) paths.set(next, [...path, next]);
    }
  };
  follow(start, []);
  // A Map's iterator also visits the entries that are added on the way.
  for (const [name, path] of paths) follow(name, path);
  return paths;
}

/** Nothing overrides across includes, so each child may come from one place only. */
function includeClashes(
  siblings: Siblings,
  type: string,
  name: string,
  included: readonly string[],
): string[] {
  const owners = new Map<string, string>();
  return [name, ...included].flatMap((owner) =>
    [...(siblings.get(owner)?.children ?? [])].flatMap(([childType, children]) =>
      [...children.keys()].flatMap((childName) => {
        const child = `${childType}=${childName}`;
        const first = owners.get(child);
        owners.set(child, first ?? owner);
        if (first === undefined) return [];
        return [
          `${formatAddress([[type, name]])} gets ${child} from both ${first} and ${owner}. Keep only one.`,
        ];
      }),
    ),
  );
}
