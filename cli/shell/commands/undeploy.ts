import { isListing, listDeployments, LONG_LISTING } from '../deployments/listing.ts';
import { requiredName } from '../deployments/options.ts';
import { disable, DISABLING_OPTIONS, undeploy } from '../deployments/undeploying.ts';
import type { Command } from './command.ts';

export const UNDEPLOY: Command = {
  name: 'undeploy',
  operand: '[NAME]',
  description: 'Stops a deployment, and removes it unless another group has it.',
  options: [
    { name: '--name', value: 'NAME', description: 'The same as NAME. In it, * stands for any text.' },
    { name: '--keep-content', description: 'Only disable it.' },
    ...DISABLING_OPTIONS,
    LONG_LISTING,
  ],
  run(shell, given, line) {
    if (isListing(given)) return listDeployments(shell, given);
    if (given.has('--keep-content')) return disable(shell, given, line, requiredName(given));
    return undeploy(shell, given, line);
  },
};
