import { Refusal } from '../../../shared/errors.ts';
import {
  CONTENT_OPTIONS,
  deploySource,
  enable,
  enableAll,
  ENABLING_OPTIONS,
  UNMANAGED,
} from '../deployments/deploying.ts';
import { isListing, listDeployments, LONG_LISTING } from '../deployments/listing.ts';
import { pathSource, type Source, urlSource } from '../deployments/source.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import type { Command } from './command.ts';

export const DEPLOY: Command = {
  name: 'deploy',
  operand: '[FILE|FOLDER]',
  description:
    'Deploys an archive or a folder to server groups. With --name and no file, it enables a deployment ' +
    'that the domain has. Alone, it lists the deployments.',
  options: [
    ...CONTENT_OPTIONS,
    { name: '--url', value: 'URL', description: 'Instead of a file, a URL that the master reads.' },
    { name: '--force', alias: '-f', description: 'Replace a deployment of that name, wherever it runs.' },
    UNMANAGED,
    ...ENABLING_OPTIONS,
    LONG_LISTING,
  ],
  run: deploy,
};

async function deploy(shell: Shell, given: Arguments, line: string): Promise<void> {
  if (isListing(given)) return listDeployments(shell, given);
  const source = await sourceOf(shell, given);
  if (source) return deploySource(shell, given, line, { source, replacing: '--force' });

  const name = given.text('--name');
  if (name === undefined) throw new Refusal('deploy needs a file, a folder, or the --name of a deployment.');
  const needsFile = ['--force', '--disabled', '--unmanaged', '--runtime-name'].find((option) =>
    given.has(option),
  );
  if (needsFile) throw new Refusal(`${needsFile} needs a file or a folder to deploy.`);
  return name === '*' ? enableAll(shell, given, line) : enable(shell, given, line, name);
}

async function sourceOf({ output }: Shell, given: Arguments): Promise<Source | undefined> {
  given.atMostOneOf('--url', '--unmanaged');
  const url = given.text('--url');
  if (url !== undefined && given.word) throw new Refusal('deploy takes a file or a --url, not both.');
  if (url !== undefined) return urlSource(url);
  return given.word ? pathSource(given.word, given.has('--unmanaged'), output) : undefined;
}
