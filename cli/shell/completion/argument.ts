import { operationValue } from '../../../shared/engine/request.ts';
import type { Address } from '../../../shared/model/address.ts';
import { COMMANDS } from '../commands/commands.ts';
import { hasEnded, readRollouts } from '../rollouts/rollout.ts';
import { shortId } from '../rollouts/wording.ts';
import type { Option } from '../syntax/arguments.ts';
import { harmlessLine } from '../terminal/harmless.ts';
import { choose, type Completion, named, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { completeFile } from './files.ts';
import { completeHeaders, storedPlans } from './headers.ts';
import { completePath, pathOf } from './path.ts';
import { cut, pieces } from './pieces.ts';
import { completeRevision } from './revisions.ts';
import { optionIn, type Typing } from './typing.ts';

/** An option, or with no name the operand. Its name, and what help calls its value, tell what it takes. */
type Argument = Pick<Option, 'name' | 'value' | 'boolean'>;

const TYPE_BY_OPTION = new Map([
  ['--server-group', 'server-group'],
  ['--server-groups', 'server-group'],
  ['--deployments', 'deployment'],
  ['--host', 'host'],
]);

/** Completes the value of a command's option, or its operand. */
export async function completeArgument(
  context: Context,
  typing: Typing,
  argument: Argument,
): Promise<Completion> {
  const { typed } = typing;
  const placeholder = (argument.value ?? '').replace(/^\[(.*)\]$/, '$1');
  if (placeholder.startsWith('{')) {
    return typed === ''
      ? { addition: '{', choices: [] }
      : completeHeaders(context, typed.replace(/^"?\{/, ''));
  }
  if (placeholder === 'PATH') return completePath(context, typed);
  if (placeholder.startsWith('REVISION'))
    return completeRevision(context, typed, placeholder.includes('FILE'));
  // A controller's configuration files lie on its machine.
  if (/^(FILE|FOLDER)\b/.test(placeholder) && !argument.name.endsWith('-config')) return completeFile(typed);

  const { done, last } = placeholder.endsWith(',...') ? pieces(typed, /,/) : { done: [''], last: typed };
  const [, file] = cut(last, /=/);
  if (placeholder.startsWith('PATH=FILE') && file !== undefined) return completeFile(file);
  // An argument has no escape for a control character, so such a name cannot be typed.
  const names = await namesFor(context, typing, argument);
  const usable = names.filter((name) => !done.includes(name) && harmlessLine(name) === name);
  return choose(last, named(usable), SPECIAL.inArgument);
}

async function namesFor(context: Context, typing: Typing, argument: Argument): Promise<string[]> {
  const { name, value = '', boolean } = argument;
  const type = TYPE_BY_OPTION.get(name);
  if (type) return context.model.children([], type);
  if (boolean) return ['true', 'false'];
  if (/^[a-z-]+(\|[a-z-]+)+$/.test(value)) return value.split('|');
  return name === '' || name === '--name' ? subjectsOf(context, typing) : [];
}

/** The names of the things that a command is about. */
async function subjectsOf(context: Context, typing: Typing): Promise<string[]> {
  const { model, shell } = context;
  const [command = ''] = typing.command.name.split(' ');
  const node = (): Address => pathOf(context, optionIn(typing, '--node') ?? '').address;
  switch (command) {
    case 'deploy':
    case 'undeploy':
    case 'deployment':
    case 'deployment-info':
      return model.children([], 'deployment');
    case 'deployment-overlay':
      return model.children([], 'deployment-overlay');
    case 'rollout':
      return rollouts(context, typing);
    case 'rollout-plan':
      return storedPlans(context);
    case 'logs':
      return servers(context);
    case 'read-attribute':
      return [...(await model.attributes(node())).keys()];
    case 'read-operation':
      return model.operations(node());
    case 'batch':
      return [...shell.heldBatches.keys()];
    case 'unset':
      return [...shell.variables.keys()];
    case 'unalias':
      return [...shell.aliases.keys()];
    case 'help':
      return COMMANDS.map(({ name }) => name);
    default:
      return [];
  }
}

/** One that has ended can only be looked at. */
async function rollouts({ shell }: Context, { command }: Typing): Promise<string[]> {
  const all = await readRollouts((read) => shell.connection.client.execute(operationValue(read)));
  const fitting = (all ?? []).filter(
    (rollout) => / (status|watch)$/.test(command.name) || !hasEnded(rollout),
  );
  return [...new Set(fitting.flatMap(({ id, groups }) => [shortId(id), ...groups]))];
}

async function servers({ model }: Context): Promise<string[]> {
  const byHost = (await model.children([], 'host')).map(async (host) =>
    (await model.children([['host', host]], 'server-config')).map((server) => `${host}/${server}`),
  );
  return (await Promise.all(byHost)).flat();
}
