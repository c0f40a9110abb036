import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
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
import { resolveHeaders } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

export const UNDEPLOY: Command = {
  name: 'undeploy',
  operand: '[NAME]',
  description: 'Stops a deployment, and removes it unless another group has it.',
  options: [
    { name: '--name', value: 'NAME', description: 'The same as NAME. In it, * stands for any text.' },
    { name: '--server-groups', value: 'GROUP,...', description: 'The groups that are to stop it.' },
    { name: '--all-relevant-server-groups', description: 'Every group that has it is to stop it.' },
    { name: '--keep-content', description: 'Only disable it.' },
    HEADERS,
    LONG_LISTING,
  ],
  run: undeploy,
};

async function undeploy(shell: Shell, given: Arguments, line: string): Promise<void> {
  if (given.areOnly('-l')) return listDeployments(shell, given.has('-l'));
  given.atMostOneOf('--server-groups', '--all-relevant-server-groups');
  if (given.has('-l')) throw new Refusal('-l lists the deployments, and goes with nothing else.');
  if (given.word && given.has('--name'))
    throw new Refusal('Name the deployment once: as NAME or with --name.');
  const pattern = given.word ?? given.text('--name');
  if (!pattern) throw new Refusal('undeploy needs the name of a deployment.');

  const headers = await resolveHeaders(shell, given.headers());
  const inventory = await readInventory(shell);
  const steps = matching(inventory, pattern).flatMap((name) => stepsFor(inventory, name, given));
  if (steps.length > 0) await submit(shell, line, { steps, headers });
  else shell.output.warn(`No server group has ${pattern}, so there is nothing to disable.`);
}

/** As in WildFly, the named groups only disable a deployment that some other group has too. */
function stepsFor(inventory: Inventory, name: string, given: Arguments): Operation[] {
  const having = groupsWith(inventory, name);
  const groups = given.has('--all-relevant-server-groups') ? having : (given.list('--server-groups') ?? []);
  if (groups.length === 0 && having.length > 0) {
    throw new Refusal(
      `These server groups have ${name}: ${having.join(', ')}. ` +
        'Name them with --server-groups, or use --all-relevant-server-groups.',
    );
  }
  checkGroups(inventory, groups);
  const lacking = groups.find((group) => !having.includes(group));
  if (lacking !== undefined) throw new Refusal(`Server group ${lacking} does not have ${name}.`);

  const disabling = groups.map((group) => step(inGroup(group, name), 'undeploy'));
  if (given.has('--keep-content') || groups.length < having.length) return disabling;
  const removing = groups.map((group) => step(inGroup(group, name), 'remove'));
  return [...disabling, ...removing, step([['deployment', name]], 'remove')];
}

function matching(inventory: Inventory, pattern: string): string[] {
  const parts = pattern.split(/\*+/).map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  const shape = new RegExp(`^${parts.join('.*')}$`, 's');
  const names = [...inventory.deployments].filter((name) => shape.test(name));
  if (names.length === 0) checkDeployment(inventory, pattern);
  return names;
}
