import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type ValueObject } from '../../../shared/values/value.ts';
import { step, submit } from '../change.ts';
import { HEADERS } from '../commands/command.ts';
import { DRY_RUN } from '../dry-run/option.ts';
import { PLAN_HEADER, resolveHeaders, rollingPlan } from '../plans.ts';
import { DETACH } from '../rollouts/detaching.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { balancerGroups } from './balancer-groups.ts';
import { checkDeployment, groupsWith, inGroup, type Inventory, readInventory } from './inventory.ts';
import { ALL_GROUPS, chosenGroups, namesGroups, requireGroups, SERVER_GROUPS } from './options.ts';
import type { Source } from './source.ts';

export const ENABLING_OPTIONS: readonly Option[] = [
  SERVER_GROUPS,
  ALL_GROUPS,
  { name: '--rolling', description: 'One server at a time. A failure rolls all of them back.' },
  HEADERS,
  DETACH,
  DRY_RUN,
];

export const CONTENT_OPTIONS: readonly Option[] = [
  { name: '--name', value: 'NAME', description: "The deployment's name, where that is not the file's." },
  { name: '--runtime-name', value: 'NAME', description: 'The name that servers know it by.' },
  { name: '--enabled', description: 'The groups are to run it, as they are without this.' },
  { name: '--disabled', description: 'Only add it to the domain.' },
];

export const UNMANAGED: Option = {
  name: '--unmanaged',
  description: 'Upload nothing: every host has it at this path.',
};

/**
 * Adds content to the domain, or replaces it if the command's option `replacing` is given, and enables it.
 * Every refusal comes before the upload, and the change is one transaction.
 */
export async function deploySource(
  shell: Shell,
  given: Arguments,
  line: string,
  { source, replacing }: { source: Source; replacing: string },
): Promise<void> {
  checkContentOptions(given, replacing);
  const name = given.text('--name') ?? source.name;
  if (name === '') throw new Refusal('The deployment needs a name. Give one with --name.');
  const inventory = await readInventory(shell);
  const groups = await receivingGroups(shell, inventory, given);
  const exists = inventory.deployments.has(name);
  if (exists && !given.has(replacing)) {
    throw new Refusal(
      `The domain already has ${name}. Replace it with ${replacing}, or pick another --name.`,
    );
  }
  if (!exists && groups.length === 0 && given.has(replacing)) {
    shell.output.warn(`${name} is new, so no group will run it. Name them with --server-groups.`);
  }

  const runtimeName = given.text('--runtime-name');
  const parameters = { ...(runtimeName && { 'runtime-name': runtimeName }), ...source.parameters };
  const steps = [
    exists
      ? step([], 'full-replace-deployment', { name, ...parameters })
      : step([['deployment', name]], 'add', parameters),
    ...groups.map((group) => enablingStep(inventory, name, group)),
  ];
  const headers = await headersFor(shell, given, [...groups, ...groupsWith(inventory, name)]);
  await submit(shell, line, { steps, headers, content: source.content });
}

/** Runs a deployment that the domain has. */
export async function enable(shell: Shell, given: Arguments, line: string, name: string): Promise<void> {
  requireGroups(given, ALL_GROUPS);
  const inventory = await readInventory(shell);
  const groups = await receivingGroups(shell, inventory, given);
  checkDeployment(inventory, name);
  const steps = groups.map((group) => enablingStep(inventory, name, group));
  await submit(shell, line, { steps, headers: await headersFor(shell, given, groups) });
}

/** Runs the disabled deployments that the groups have. It gives a group none that it lacks. */
export async function enableAll(shell: Shell, given: Arguments, line: string): Promise<void> {
  requireGroups(given, ALL_GROUPS);
  const inventory = await readInventory(shell);
  const groups = chosenGroups(inventory, given);
  const steps = groups.flatMap((group) =>
    [...(inventory.groups.get(group) ?? [])]
      .filter(([, enabled]) => !enabled)
      .map(([name]) => step(inGroup(group, name), 'deploy')),
  );
  if (steps.length === 0) throw new Refusal(`There is no disabled deployment in ${groups.join(', ')}.`);
  await submit(shell, line, { steps, headers: await headersFor(shell, given, groups) });
}

/** A balancer's group takes no deployments, so it is not one of "all". */
async function receivingGroups(shell: Shell, inventory: Inventory, given: Arguments): Promise<string[]> {
  const chosen = chosenGroups(inventory, given);
  if (!given.has(ALL_GROUPS.name)) return chosen;
  const balancers = await balancerGroups(shell);
  const groups = chosen.filter((group) => !balancers.includes(group));
  if (groups.length === 0) throw new Refusal('Every server group runs HAProxy, which takes no deployments.');
  for (const group of chosen.filter((it) => balancers.includes(it)))
    shell.output.warn(`The group ${group} is left out: it runs HAProxy, which takes no deployments.`);
  return groups;
}

function checkContentOptions(given: Arguments, replacing: string): void {
  given.atMostOneOf('--server-groups', '--all-server-groups', '--disabled');
  for (const option of [replacing, '--rolling', '--enabled']) given.atMostOneOf(option, '--disabled');
  given.atMostOneOf(replacing, '--enabled');
  if (namesGroups(given) || given.has(replacing) || given.has('--disabled')) return;
  throw new Refusal(
    'Say where to deploy it: --server-groups=GROUP,... or --all-server-groups. ' +
      `Or use ${replacing} to replace it wherever it runs, or --disabled only to add it.`,
  );
}

async function headersFor(shell: Shell, given: Arguments, affected: readonly string[]): Promise<ValueObject> {
  const headers = await resolveHeaders(shell, given.headers());
  if (!given.has('--rolling')) return headers;
  if (field(headers, PLAN_HEADER) !== null) {
    throw new Refusal('--rolling makes a rollout plan of its own. Leave it out, or the plan in --headers.');
  }
  return affected.length > 0 ? { ...headers, [PLAN_HEADER]: rollingPlan([...new Set(affected)]) } : headers;
}

function enablingStep({ groups }: Inventory, name: string, group: string): Operation {
  const address = inGroup(group, name);
  return groups.get(group)?.has(name) ? step(address, 'deploy') : step(address, 'add', { enabled: true });
}
