import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type Value } from '../../../shared/values/value.ts';
import { fieldsOf, plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import { suggestion } from '../suggestion.ts';

/** The domain's deployments, and which groups have them. */
export interface Inventory {
  readonly deployments: Set<string>;
  /** Each group's deployments, and whether each is enabled. */
  readonly groups: Map<string, Map<string, boolean>>;
}

/** The inventory as it will be once the lines of the open batch have run. */
export async function readInventory(shell: Shell): Promise<Inventory> {
  const inventory = await readCommitted(shell);
  for (const step of batchSteps(shell)) anticipate(inventory, step);
  return inventory;
}

export function batchSteps({ batch }: Shell): Operation[] {
  return batch?.flatMap(({ change }) => change.steps) ?? [];
}

export async function readCommitted(shell: Shell): Promise<Inventory> {
  const [deployments, groups] = await Promise.all([
    shell.childNames([], 'deployment'),
    shell.children([], 'server-group', { recursive: true }),
  ]);
  const inventory: Inventory = { deployments: new Set(deployments), groups: new Map() };
  for (const [name, group] of groups) {
    const assigned = [...fieldsOf(field(group, 'deployment'))];
    inventory.groups.set(
      name,
      new Map(assigned.map(([each, read]) => [each, isTrue(field(read, 'enabled'))])),
    );
  }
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

export function missing(kind: string, name: string, known: readonly string[]): Refusal {
  const hint = suggestion(name, known) || ` The domain has: ${known.join(', ') || 'none'}.`;
  return new Refusal(`There is no ${kind} ${name}.${hint}`);
}

function anticipate({ deployments, groups }: Inventory, { address, name, parameters }: Operation): void {
  const types = address.map(([type]) => type).join('/');
  const [first = '', second = ''] = address.map((step) => step[1]);
  const group = groups.get(first);
  switch (`${types}:${name}`) {
    case 'deployment:add':
      return void deployments.add(first);
    case 'deployment:remove':
      return void deployments.delete(first);
    case 'server-group:add':
      return void groups.set(first, new Map());
    case 'server-group:remove':
      return void groups.delete(first);
    case 'server-group:replace-deployment':
      group?.set(plainText(field(parameters, 'to-replace')), false);
      return void group?.set(plainText(field(parameters, 'name')), true);
    case 'server-group/deployment:add':
      return void group?.set(second, isTrue(field(parameters, 'enabled')));
    case 'server-group/deployment:deploy':
    case 'server-group/deployment:undeploy':
      return void group?.set(second, name === 'deploy');
    case 'server-group/deployment:remove':
      return void group?.delete(second);
  }
}

/** A typed line has its booleans as text. */
function isTrue(value: Value): boolean {
  return plainText(value).toLowerCase() === 'true';
}
