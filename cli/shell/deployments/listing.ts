import { Refusal } from '../../../shared/errors.ts';
import { fitsPattern, isPattern } from '../../../shared/model/name-pattern.ts';
import { field } from '../../../shared/values/value.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { table } from '../terminal/table.ts';
import { checkDeployment, checkGroups, readCommitted } from './inventory.ts';
import { givenName } from './options.ts';

export const LONG_LISTING: Option = {
  name: '-l',
  alias: '--l',
  description: 'List the deployments with their runtime names.',
};

export const SERVER_GROUP: Option = {
  name: '--server-group',
  value: 'GROUP',
  description: "Show each deployment's state in this group.",
};

const NAME_COLUMNS = ['NAME', 'RUNTIME-NAME'];

/** What `deploy` and `undeploy` do when they are given nothing to act on. */
export function isListing(given: Arguments): boolean {
  if (given.areOnly('-l')) return true;
  if (given.has('-l')) throw new Refusal('-l lists the deployments, and goes with nothing else.');
  return false;
}

export async function listDeployments(shell: Shell, given: Arguments): Promise<void> {
  if (given.has('-l')) printTable(shell, NAME_COLUMNS, await nameRows(shell, '*'));
  else shell.output.list((await shell.childNames([], 'deployment')).sort());
}

/** One deployment's state in every group, or the state of deployments in one group. */
export async function showInfo(shell: Shell, given: Arguments): Promise<void> {
  const [name, group] = [givenName(given), given.text(SERVER_GROUP.name)];
  if (group !== undefined) return showGroup(shell, group, name ?? '*');
  if (name === undefined) throw new Refusal('Name a deployment, or a group with --server-group.');
  if (isPattern(name)) throw new Refusal('A name with wildcards needs --server-group.');

  const inventory = await readCommitted(shell);
  checkDeployment(inventory, name);
  printTable(shell, NAME_COLUMNS, await nameRows(shell, name));
  shell.output.print('');
  const states = [...inventory.groups].map(([each, assigned]) => [each, stateOf(assigned.get(name))]);
  printTable(shell, ['SERVER-GROUP', 'STATE'], states);
}

async function showGroup(shell: Shell, group: string, pattern: string): Promise<void> {
  const inventory = await readCommitted(shell);
  checkGroups(inventory, [group]);
  const assigned = inventory.groups.get(group);
  const rows = (await nameRows(shell, pattern)).map((row) => [...row, stateOf(assigned?.get(row[0]))]);
  printTable(shell, [...NAME_COLUMNS, 'STATE'], rows);
}

async function nameRows(shell: Shell, pattern: string): Promise<[string, string][]> {
  return [...(await shell.children([], 'deployment'))]
    .filter(([name]) => fitsPattern(name, pattern))
    .map(([name, deployment]) => [name, plainText(field(deployment, 'runtime-name'))]);
}

function stateOf(enabled: boolean | undefined): string {
  if (enabled === undefined) return 'not added';
  return enabled ? 'enabled' : 'added';
}

function printTable(shell: Shell, head: readonly string[], rows: string[][]): void {
  rows.sort(([a = ''], [b = '']) => (a < b ? -1 : 1));
  if (rows.length > 0) shell.output.print(table([head, ...rows]).join('\n'));
}
