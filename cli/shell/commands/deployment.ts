import { Refusal } from '../../../shared/errors.ts';
import {
  CONTENT_OPTIONS,
  deploySource,
  enable,
  enableAll,
  ENABLING_OPTIONS,
  UNMANAGED,
} from '../deployments/deploying.ts';
import { listDeployments, LONG_LISTING, SERVER_GROUP, showInfo } from '../deployments/listing.ts';
import { requiredName } from '../deployments/options.ts';
import { NO_CLI_ARCHIVES, pathSource, type Source, urlSource } from '../deployments/source.ts';
import { disable, DISABLING_OPTIONS, undeploy } from '../deployments/undeploying.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import type { Command } from './command.ts';

const INFO = "Shows a deployment's state in each group, or the deployments' states in one group.";

const REPLACE: Option = {
  name: '--replace',
  alias: '-r',
  description: 'Replace a deployment of that name, wherever it runs.',
};

const ACTIONS: readonly Command[] = [
  {
    name: 'deploy-file',
    operand: 'FILE|FOLDER',
    description: 'Deploys an archive or a folder.',
    options: [...CONTENT_OPTIONS, REPLACE, UNMANAGED, ...ENABLING_OPTIONS],
    async run(shell, given, line) {
      if (!given.word) throw new Refusal('deployment deploy-file needs a file or a folder.');
      await deploy(shell, given, line, await pathSource(given.word, given.has('--unmanaged'), shell.output));
    },
  },
  {
    name: 'deploy-url',
    operand: 'URL',
    description: 'Deploys an archive that the master reads from a URL.',
    options: [...CONTENT_OPTIONS, REPLACE, ...ENABLING_OPTIONS],
    run: (shell, given, line) => deploy(shell, given, line, urlSource(given.word ?? '')),
  },
  {
    name: 'enable',
    operand: 'NAME',
    description: 'Runs a deployment that the domain has.',
    options: ENABLING_OPTIONS,
    run: (shell, given, line) => enable(shell, given, line, requiredName(given)),
  },
  {
    name: 'enable-all',
    description: 'Runs every disabled deployment of the groups.',
    options: ENABLING_OPTIONS,
    run: enableAll,
  },
  {
    name: 'disable',
    operand: 'NAME',
    description: 'Stops a deployment. The groups keep it.',
    options: DISABLING_OPTIONS,
    run: (shell, given, line) => disable(shell, given, line, requiredName(given)),
  },
  {
    name: 'disable-all',
    description: 'Stops every deployment of the groups. They keep them.',
    options: DISABLING_OPTIONS,
    run: (shell, given, line) => disable(shell, given, line, '*'),
  },
  {
    name: 'undeploy',
    operand: 'NAME',
    description: 'Stops a deployment, and removes it unless another group has it.',
    options: DISABLING_OPTIONS,
    run: undeploy,
  },
  { name: 'info', operand: '[NAME]', description: INFO, options: [SERVER_GROUP], run: showInfo },
  { name: 'list', description: 'Lists the deployments.', options: [LONG_LISTING], run: listDeployments },
  ...['deploy-cli-archive', 'undeploy-cli-archive'].map((name): Command => ({
    name,
    operand: 'FILE',
    verbatim: true,
    description: 'Is refused: CLI archives are not supported.',
    run() {
      throw new Refusal(`deployment ${name}: ${NO_CLI_ARCHIVES}`);
    },
  })),
];

export const DEPLOYMENT: Command = {
  name: 'deployment',
  description: 'Deploys, enables, disables, removes and lists deployments.',
  subcommands: ACTIONS,
  run() {
    throw new Refusal(`deployment needs one of: ${ACTIONS.map(({ name }) => name).join(', ')}.`);
  },
};

export const DEPLOYMENT_INFO: Command = {
  name: 'deployment-info',
  description: INFO,
  options: [
    { name: '--name', value: 'NAME', description: 'The deployment. With a group, * stands for any text.' },
    SERVER_GROUP,
  ],
  run: showInfo,
};

function deploy(shell: Shell, given: Arguments, line: string, source: Source): Promise<void> {
  for (const groups of ['--server-groups', '--all-server-groups']) given.atMostOneOf(REPLACE.name, groups);
  return deploySource(shell, given, line, { source, replacing: REPLACE.name });
}
