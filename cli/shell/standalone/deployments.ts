import { Refusal } from '../../../shared/errors.ts';
import { fitsPattern, isPattern } from '../../../shared/model/name-pattern.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field } from '../../../shared/values/value.ts';
import { step, submit } from '../change.ts';
import type { Command } from '../commands/command.ts';
import { batchSteps } from '../deployments/inventory.ts';
import { isListing } from '../deployments/listing.ts';
import { givenName, requiredName } from '../deployments/options.ts';
import { pathSource, type Source, urlSource } from '../deployments/source.ts';
import { resolveHeaders } from '../plans.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import { suggestion } from '../suggestion.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { table } from '../terminal/table.ts';

const COLUMNS = ['name', 'runtime-name', 'persistent', 'enabled', 'status'];

/** By the name of the command that each stands in for. */
export const DEPLOYING: Readonly<Record<string, Command['run']>> = {
  deploy,
  undeploy: (shell, given, line) =>
    isListing(given)
      ? list(shell, given)
      : stop(shell, given, line, requiredName(given), !given.has('--keep-content')),
  'deployment deploy-file': async (shell, given, line) => {
    if (!given.word) throw new Refusal('deployment deploy-file needs a file or a folder.');
    await deploySource(
      shell,
      given,
      line,
      await pathSource(given.word, given.has('--unmanaged'), shell.output),
      '--replace',
    );
  },
  'deployment deploy-url': (shell, given, line) =>
    deploySource(shell, given, line, urlSource(given.word ?? ''), '--replace'),
  'deployment enable': (shell, given, line) => enable(shell, given, line, requiredName(given)),
  'deployment enable-all': (shell, given, line) => enable(shell, given, line, '*'),
  'deployment disable': (shell, given, line) => stop(shell, given, line, requiredName(given), false),
  'deployment disable-all': (shell, given, line) => stop(shell, given, line, '*', false),
  'deployment undeploy': (shell, given, line) => stop(shell, given, line, requiredName(given), true),
  'deployment list': list,
  'deployment info': showInfo,
  'deployment-info': showInfo,
};

async function deploy(shell: Shell, given: Arguments, line: string): Promise<void> {
  if (isListing(given)) return list(shell, given);
  given.atMostOneOf('--url', '--unmanaged');
  const url = given.text('--url');
  if (url !== undefined && given.word) throw new Refusal('deploy takes a file or a --url, not both.');
  if (url !== undefined) return deploySource(shell, given, line, urlSource(url), '--force');
  if (given.word) {
    return deploySource(
      shell,
      given,
      line,
      await pathSource(given.word, given.has('--unmanaged'), shell.output),
      '--force',
    );
  }
  const name = given.text('--name');
  if (name === undefined) throw new Refusal('deploy needs a file, a folder, or the --name of a deployment.');
  const needsFile = ['--force', '--disabled', '--unmanaged', '--runtime-name'].find((option) =>
    given.has(option),
  );
  if (needsFile) throw new Refusal(`${needsFile} needs a file or a folder to deploy.`);
  return enable(shell, given, line, name);
}

async function deploySource(
  shell: Shell,
  given: Arguments,
  line: string,
  source: Source,
  replacing: string,
): Promise<void> {
  given.atMostOneOf('--enabled', '--disabled');
  const name = given.text('--name') ?? source.name;
  if (name === '') throw new Refusal('The deployment needs a name. Give one with --name.');
  const exists = (await namesOf(shell)).includes(name);
  if (exists && !given.has(replacing)) {
    throw new Refusal(
      `The server already has ${name}. Replace it with ${replacing}, or pick another --name.`,
    );
  }
  const runtimeName = given.text('--runtime-name');
  const parameters = {
    ...(runtimeName && { 'runtime-name': runtimeName }),
    ...source.parameters,
    enabled: !given.has('--disabled'),
  };
  const only = exists
    ? step([], 'full-replace-deployment', { name, ...parameters })
    : step([['deployment', name]], 'add', parameters);
  await submit(shell, line, {
    steps: [only],
    headers: await resolveHeaders(shell, given.headers()),
    content: source.content,
  });
}

function enable(shell: Shell, given: Arguments, line: string, pattern: string): Promise<void> {
  return changeEach(shell, given, line, pattern, 'deploy');
}

function stop(
  shell: Shell,
  given: Arguments,
  line: string,
  pattern: string,
  removes: boolean,
): Promise<void> {
  return changeEach(shell, given, line, pattern, removes ? 'remove' : 'undeploy');
}

async function changeEach(
  shell: Shell,
  given: Arguments,
  line: string,
  pattern: string,
  operation: string,
): Promise<void> {
  const steps = matching(await namesOf(shell), pattern).map((name) =>
    step([['deployment', name]], operation),
  );
  await submit(shell, line, { steps, headers: await resolveHeaders(shell, given.headers()) });
}

/** As they will be once the lines of the open batch have run. */
async function namesOf(shell: Shell): Promise<string[]> {
  const anticipate = (names: string[], { address: [top, inner], name }: Operation): string[] => {
    if (top?.[0] !== 'deployment' || inner) return names;
    if (name === 'remove') return names.filter((each) => each !== top[1]);
    return name === 'add' ? [...names, top[1]] : names;
  };
  return batchSteps(shell).reduce(anticipate, await shell.childNames([], 'deployment'));
}

function matching(names: readonly string[], pattern: string): string[] {
  const fitting = names.filter((name) => fitsPattern(name, pattern));
  if (fitting.length > 0) return fitting;
  const hint = suggestion(pattern, names) || ` The server has: ${names.join(', ') || 'none'}.`;
  throw new Refusal(`There is no deployment ${pattern}.${hint}`);
}

async function list(shell: Shell, given: Arguments): Promise<void> {
  if (given.has('-l')) await showInfo(shell, given);
  else shell.output.list(await shell.childNames([], 'deployment'));
}

async function showInfo(shell: Shell, given: Arguments): Promise<void> {
  const pattern = givenName(given) ?? '*';
  const deployments = await shell.children([], 'deployment', { 'include-runtime': true });
  if (!isPattern(pattern)) matching([...deployments.keys()], pattern);
  const rows = [...deployments]
    .filter(([name]) => fitsPattern(name, pattern))
    .map(([, deployment]) => COLUMNS.map((column) => plainText(field(deployment, column))));
  if (rows.length > 0)
    shell.output.print(table([COLUMNS.map((column) => column.toUpperCase()), ...rows]).join('\n'));
}
