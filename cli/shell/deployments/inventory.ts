import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field } from '../../../shared/values/value.ts';
import { fieldsOf } from '../results.ts';
import type { Shell } from '../shell.ts';
import { suggestion } from '../suggestion.ts';

/** The domain's deployments, and which groups have them. */
export interface Inventory {
  readonly deployments: Set<string>;
  /** Each group's deployments, enabled or not. */
  readonly groups: Map<string, Set<string>>;
}

/** The inventory as it will be once the lines of the open batch have run. */
export async function readInventory(shell: Shell): Promise<Inventory> {
  const [deployments, groups] = await Promise.all([
    shell.childNames([], 'deployment'),
    shell.children([], 'server-group', { recursive: true }),
  ]);
  const inventory: Inventory = { deployments: new Set(deployments), groups: new Map() };
  for (const [name, group] of groups) {
    inventory.groups.set(name, new Set(fieldsOf(field(group, 'deployment')).keys()));
  }
  for (const step of shell.batch?.flatMap(({ change }) => change.steps) ?? []) anticipate(inventory, step);
  return inventory;
}

export function groupsWith({ groups }: Inventory, deployment: string): string[] {
  return [...groups].filter(([, deployments]) => deployments.has(deployment)).map(([group]) => group);
}

export function checkGroups({ groups }: Inventory, names: readonly string[]): void {
  const unknown = names.find((name) => !groups.has(name));
  if (unknown !== undefined) throw missing('server group', unknown, [...groups.keys()]);
}

export function checkDeployment({ deployments }: Inventory, name: string): void {
  if (!deployments.has(name)) throw missing('deployment', name, [...deployments]);
}

export function inGroup(group: string, deployment: string): Address {
  return [
    ['server-group', group],
    ['deployment', deployment],
  ];
}

function missing(kind: string, name: string, known: readonly string[]): Refusal {
  const hint = suggestion(name, known) || ` The domain has: ${known.join(', ') || 'none'}.`;
  return new Refusal(`There is no ${kind} ${name}.${hint}`);
}

function anticipate({ deployments, groups }: Inventory, { address, name, parameters }: Operation): void {
  const types = address.map(([type]) => type).join('/');
  const [first = '', second = ''] = address.map((step) => step[1]);
  const follow = (names: Set<string> | undefined, deployment: string): void => {
    if (name === 'add') names?.add(deployment);
    if (name === 'remove') names?.delete(deployment);
  };
  if (types === 'deployment') follow(deployments, first);
  if (types === 'server-group/deployment') follow(groups.get(first), second);
  if (types !== 'server-group') return;
  if (name === 'add') groups.set(first, new Set());
  if (name === 'remove') groups.delete(first);
  const replacement = field(parameters, 'name');
  if (name === 'replace-deployment' && typeof replacement === 'string') groups.get(first)?.add(replacement);
}
