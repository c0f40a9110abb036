import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type ValueObject } from '../../../shared/values/value.ts';
import { step, submit } from '../change.ts';
import {
  checkDeployment,
  checkGroups,
  groupsWith,
  inGroup,
  type Inventory,
  readInventory,
} from '../deployments/inventory.ts';
import { listDeployments, LONG_LISTING } from '../deployments/listing.ts';
import { managedSource, type Source, unmanagedSource } from '../deployments/source.ts';
import { PLAN_HEADER, resolveHeaders, rollingPlan } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

export const DEPLOY: Command = {
  name: 'deploy',
  operand: '[FILE|FOLDER]',
  description: 'Deploys an archive or a folder to server groups. Alone, it lists the deployments.',
  options: [
    { name: '--server-groups', value: 'GROUP,...', description: 'The groups that are to run it.' },
    { name: '--all-server-groups', description: 'Every group is to run it.' },
    { name: '--name', value: 'NAME', description: 'Its name. With no file, one that the domain has.' },
    { name: '--runtime-name', value: 'NAME', description: 'The name that servers know it by.' },
    { name: '--force', alias: '-f', description: 'Replace a deployment of that name, wherever it runs.' },
    { name: '--disabled', description: 'Only add it to the domain.' },
    { name: '--unmanaged', description: 'Upload nothing: every host has it at this path.' },
    { name: '--rolling', description: 'One server at a time. A failure rolls all of them back.' },
    HEADERS,
    LONG_LISTING,
  ],
  run: deploy,
};

/** Every refusal comes before the upload, and the change is one transaction. */
async function deploy(shell: Shell, given: Arguments, line: string): Promise<void> {
  if (given.areOnly('-l')) return listDeployments(shell, given.has('-l'));
  checkOptions(given);
  const headers = await resolveHeaders(shell, given.headers());
  if (given.has('--rolling') && field(headers, PLAN_HEADER) !== null) {
    throw new Refusal('--rolling makes a rollout plan of its own. Leave it out, or the plan in --headers.');
  }
  const source = await sourceOf(shell, given);
  const name = given.text('--name') ?? source?.name ?? '';
  const inventory = await readInventory(shell);
  const groups = targetGroups(inventory, given);
  if (!source) checkDeployment(inventory, name);
  else if (groups.length === 0 && given.has('--force') && !inventory.deployments.has(name)) {
    shell.output.warn(`${name} is new, so no group will run it. Name them with --server-groups.`);
  }

  const steps = [
    ...(source ? [contentStep(inventory, name, source, given)] : []),
    ...groups.map((group) => enablingStep(inventory, name, group)),
  ];
  const affected = [...new Set([...groups, ...(source ? groupsWith(inventory, name) : [])])];
  const rolls = given.has('--rolling') && affected.length > 0;
  const plan: ValueObject = rolls ? { [PLAN_HEADER]: rollingPlan(affected) } : {};
  await submit(shell, line, { steps, headers: { ...headers, ...plan }, content: source?.content });
}

function checkOptions(given: Arguments): void {
  given.atMostOneOf('--server-groups', '--all-server-groups', '--disabled');
  given.atMostOneOf('--force', '--disabled');
  given.atMostOneOf('--rolling', '--disabled');
  if (given.has('-l')) throw new Refusal('-l lists the deployments, and goes with nothing else.');
  const namesGroups = given.has('--server-groups') || given.has('--all-server-groups');
  if (given.word) {
    if (namesGroups || given.has('--force') || given.has('--disabled')) return;
    throw new Refusal(
      'Say where to deploy it: --server-groups=GROUP,... or --all-server-groups. ' +
        'Or use --force to replace it wherever it runs, or --disabled only to add it.',
    );
  }
  if (!given.has('--name'))
    throw new Refusal('deploy needs a file, a folder, or the --name of a deployment.');
  const needsFile = ['--force', '--disabled', '--unmanaged', '--runtime-name'].find((name) =>
    given.has(name),
  );
  if (needsFile) throw new Refusal(`${needsFile} needs a file or a folder to deploy.`);
  if (!namesGroups)
    throw new Refusal('Say where to deploy it: --server-groups=GROUP,... or --all-server-groups.');
}

async function sourceOf({ output }: Shell, given: Arguments): Promise<Source | undefined> {
  if (!given.word) return undefined;
  return given.has('--unmanaged') ? unmanagedSource(given.word, output) : managedSource(given.word, output);
}

function targetGroups(inventory: Inventory, given: Arguments): string[] {
  if (given.has('--all-server-groups')) {
    if (inventory.groups.size === 0) throw new Refusal('The domain has no server group to deploy to.');
    return [...inventory.groups.keys()];
  }
  const groups = given.list('--server-groups') ?? [];
  checkGroups(inventory, groups);
  return groups;
}

function contentStep(inventory: Inventory, name: string, source: Source, given: Arguments): Operation {
  const runtimeName = given.text('--runtime-name');
  const parameters = { ...(runtimeName && { 'runtime-name': runtimeName }), ...source.parameters };
  if (!inventory.deployments.has(name)) return step([['deployment', name]], 'add', parameters);
  if (given.has('--force')) return step([], 'full-replace-deployment', { name, ...parameters });
  throw new Refusal(`The domain already has ${name}. Replace it with --force, or pick another --name.`);
}

function enablingStep({ groups }: Inventory, name: string, group: string): Operation {
  const address = inGroup(group, name);
  return groups.get(group)?.has(name) ? step(address, 'deploy') : step(address, 'add', { enabled: true });
}
