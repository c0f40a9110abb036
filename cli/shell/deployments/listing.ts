import { field } from '../../../shared/values/value.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Option } from '../syntax/arguments.ts';
import { table } from '../terminal/table.ts';

export const LONG_LISTING: Option = {
  name: '-l',
  description: 'List the deployments with their runtime names.',
};

export async function listDeployments(shell: Shell, long: boolean): Promise<void> {
  if (!long) return shell.output.list(await shell.childNames([], 'deployment'));
  const deployments = [...(await shell.children([], 'deployment'))];
  const rows = deployments.map(([name, deployment]) => [name, plainText(field(deployment, 'runtime-name'))]);
  if (rows.length > 0) shell.output.print(table([['NAME', 'RUNTIME-NAME'], ...rows]).join('\n'));
}
