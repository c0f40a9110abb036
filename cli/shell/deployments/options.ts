import { Refusal } from '../../../shared/errors.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { checkGroups, type Inventory } from './inventory.ts';

export const SERVER_GROUPS: Option = {
  name: '--server-groups',
  value: 'GROUP,...',
  description: 'The server groups to act on.',
};
export const ALL_GROUPS: Option = { name: '--all-server-groups', description: 'Act on every server group.' };
export const RELEVANT_GROUPS: Option = {
  name: '--all-relevant-server-groups',
  description: 'Act on every server group that has it.',
};

/** The groups of `--server-groups` or `--all-server-groups`, or else `relevant` if that was asked for. */
export function chosenGroups(
  inventory: Inventory,
  given: Arguments,
  relevant: readonly string[] = [],
): string[] {
  given.atMostOneOf(SERVER_GROUPS.name, ALL_GROUPS.name, RELEVANT_GROUPS.name);
  if (given.has(RELEVANT_GROUPS.name)) return [...relevant];
  if (given.has(ALL_GROUPS.name)) {
    if (inventory.groups.size === 0) throw new Refusal('The domain has no server group.');
    return [...inventory.groups.keys()];
  }
  const groups = given.list(SERVER_GROUPS.name) ?? [];
  checkGroups(inventory, groups);
  return groups;
}

export function namesGroups(given: Arguments): boolean {
  return [SERVER_GROUPS, ALL_GROUPS, RELEVANT_GROUPS].some(({ name }) => given.has(name));
}

/** `every` is the command's option for all groups. */
export function requireGroups(given: Arguments, every: Option): void {
  if (!namesGroups(given)) throw new Refusal(`Say which groups: --server-groups=GROUP,... or ${every.name}.`);
}

/** A deployment's name, which some commands take as their operand and some with `--name`. */
export function givenName(given: Arguments): string | undefined {
  if (given.word && given.has('--name'))
    throw new Refusal('Name the deployment once: as NAME or with --name.');
  return given.word ?? given.text('--name');
}

export function requiredName(given: Arguments): string {
  const name = givenName(given);
  if (!name) throw new Refusal('Name the deployment. To see their names: deployment list');
  return name;
}
