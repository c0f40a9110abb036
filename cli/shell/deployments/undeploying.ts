import { Refusal } from '../../../shared/errors.ts';
import { fitsPattern, isPattern } from '../../../shared/model/name-pattern.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { step, submit } from '../change.ts';
import { HEADERS } from '../commands/command.ts';
import { DRY_RUN } from '../dry-run/option.ts';
import { resolveHeaders } from '../plans.ts';
import { DETACH } from '../rollouts/detaching.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { checkDeployment, groupsWith, inGroup, type Inventory, readInventory } from './inventory.ts';
import { chosenGroups, RELEVANT_GROUPS, requiredName, requireGroups, SERVER_GROUPS } from './options.ts';

export const DISABLING_OPTIONS: readonly Option[] = [
  SERVER_GROUPS,
  RELEVANT_GROUPS,
  HEADERS,
  DETACH,
  DRY_RUN,
];

/** Stops the deployments that the given name fits, and removes those that no other group has. */
export async function undeploy(shell: Shell, given: Arguments, line: string): Promise<void> {
  const pattern = requiredName(given);
  const inventory = await readInventory(shell);
  const steps = matching(inventory, pattern, given).flatMap((name) => removalSteps(inventory, name, given));
  await submit(shell, line, { steps, headers: await resolveHeaders(shell, given.headers()) });
}

/** Stops the deployments that `pattern` fits. The groups keep them. */
export async function disable(shell: Shell, given: Arguments, line: string, pattern: string): Promise<void> {
  requireGroups(given, RELEVANT_GROUPS);
  const inventory = await readInventory(shell);
  const steps = matching(inventory, pattern, given).flatMap((name) => {
    const running = groupsWith(inventory, name).filter((group) => inventory.groups.get(group)?.get(name));
    const groups = chosenGroups(inventory, given, running);
    if (!isPattern(pattern)) checkHaving(inventory, groups, name);
    return groups
      .filter((group) => inventory.groups.get(group)?.has(name))
      .map((group) => step(inGroup(group, name), 'undeploy'));
  });
  if (steps.length === 0)
    throw new Refusal(`No server group runs ${pattern}, so there is nothing to disable.`);
  await submit(shell, line, { steps, headers: await resolveHeaders(shell, given.headers()) });
}

/** As in WildFly, the named groups only disable a deployment that some other group has too. */
function removalSteps(inventory: Inventory, name: string, given: Arguments): Operation[] {
  const having = groupsWith(inventory, name);
  const groups = chosenGroups(inventory, given, having);
  if (groups.length === 0 && having.length > 0) {
    throw new Refusal(
      `These server groups have ${name}: ${having.join(', ')}. ` +
        'Name them with --server-groups, or use --all-relevant-server-groups.',
    );
  }
  checkHaving(inventory, groups, name);
  const disabling = groups.map((group) => step(inGroup(group, name), 'undeploy'));
  if (groups.length < having.length) return disabling;
  const removing = groups.map((group) => step(inGroup(group, name), 'remove'));
  return [...disabling, ...removing, step([['deployment', name]], 'remove')];
}

function checkHaving(inventory: Inventory, groups: readonly string[], name: string): void {
  const lacking = groups.find((group) => !inventory.groups.get(group)?.has(name));
  if (lacking !== undefined) throw new Refusal(`Server group ${lacking} does not have ${name}.`);
}

/** With `--server-groups`, a pattern stands only for deployments that those groups have. */
function matching(inventory: Inventory, pattern: string, given: Arguments): string[] {
  const names = [...inventory.deployments].filter((name) => fitsPattern(name, pattern));
  if (names.length === 0) checkDeployment(inventory, pattern);
  const groups = chosenGroups(inventory, given);
  if (groups.length === 0 || !isPattern(pattern)) return names;
  const had = names.filter((name) => groups.some((group) => inventory.groups.get(group)?.has(name)));
  if (had.length === 0) throw new Refusal(`No deployment of ${groups.join(', ')} fits ${pattern}.`);
  return had;
}
