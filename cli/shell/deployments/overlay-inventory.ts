import type { Address } from '../../../shared/model/address.ts';
import {
  childrenOf,
  resource,
  type Resource,
  resourceAt,
  withResource,
} from '../../../shared/model/resource.ts';
import { field, type Value } from '../../../shared/values/value.ts';
import { fieldsOf } from '../results.ts';
import type { Shell } from '../shell.ts';
import { batchSteps, missing } from './inventory.ts';

export const OVERLAY = 'deployment-overlay';

/** One overlay, as it will be once the lines of the open batch have run. */
export interface Overlay {
  readonly name: string;
  readonly paths: readonly string[];
  /** For each group that has the overlay, the runtime names and patterns that it is linked to. */
  readonly links: ReadonlyMap<string, readonly string[]>;
}

/** Refuses a name that no overlay has. */
export async function readOverlay(shell: Shell, name: string): Promise<Overlay> {
  const tree = await readNames(shell);
  const overlays = childrenOf(tree, OVERLAY);
  if (!overlays.has(name)) throw missing('deployment overlay', name, [...overlays.keys()]);
  const links = new Map<string, string[]>();
  for (const group of namesIn(tree, 'server-group')) {
    const assigned = resourceAt(tree, overlayInGroup(group, name));
    if (assigned) links.set(group, namesIn(assigned, 'deployment'));
  }
  return { name, paths: namesIn(overlays.get(name), 'content'), links };
}

export function overlayInGroup(group: string, overlay: string): Address {
  return [
    ['server-group', group],
    [OVERLAY, overlay],
  ];
}

/** The overlays and the groups as a tree without attributes. */
async function readNames(shell: Shell): Promise<Resource> {
  const read = async (type: string): Promise<[string, Value]> => [
    type,
    Object.fromEntries(await shell.children([], type, { recursive: true })),
  ];
  let tree = namesOf(Object.fromEntries(await Promise.all([OVERLAY, 'server-group'].map(read))));
  for (const { address, name } of batchSteps(shell)) {
    if (address.length === 0 || !resourceAt(tree, address.slice(0, -1))) continue;
    if (name === 'add') tree = withResource(tree, address, resource());
    if (name === 'remove') tree = withResource(tree, address, undefined);
  }
  return tree;
}

function namesOf(read: Value): Resource {
  const children = [OVERLAY, 'server-group', 'deployment', 'content'].map((type) => {
    const named = [...fieldsOf(field(read, type))].map(([name, child]) => [name, namesOf(child)] as const);
    return [type, new Map(named)] as const;
  });
  return { attributes: {}, children: new Map(children) };
}

function namesIn(parent: Resource | undefined, type: string): string[] {
  return [...childrenOf(parent, type).keys()].sort();
}
