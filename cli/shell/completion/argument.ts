import type { Command } from '../commands/command.ts';
import { COMMANDS } from '../commands/commands.ts';
import type { Option } from '../syntax/arguments.ts';
import { harmlessLine } from '../terminal/harmless.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { completeFile } from './files.ts';
import { completeHeaders, storedPlans } from './headers.ts';
import { completePath } from './path.ts';
import { pieces } from './pieces.ts';

/** An option, or with no name the operand. What help calls its value says what kind of value it is. */
type Argument = Pick<Option, 'name' | 'value'>;

const TYPE_BY_PLACEHOLDER = new Map([
  ['GROUP', 'server-group'],
  ['PROFILE', 'profile'],
  ['HOST', 'host'],
]);

/** Completes the value of a command's option, or its operand. */
export async function completeArgument(
  context: Context,
  command: Command,
  argument: Argument,
  typed: string,
): Promise<Completion> {
  const placeholder = (argument.value ?? '').replace(/^\[(.*)\]$/, '$1');
  if (placeholder.startsWith('{')) {
    return typed === ''
      ? { addition: '{', choices: [] }
      : completeHeaders(context, typed.replace(/^"?\{/, ''));
  }
  if (placeholder === 'PATH') return completePath(context, typed);
  if (/^(FILE|FOLDER)\b/.test(placeholder)) return completeFile(typed);

  const { done, last } = placeholder.endsWith(',...') ? pieces(typed, /,/) : { done: [''], last: typed };
  const names = await namesFor(context, command, { ...argument, value: placeholder.replace(',...', '') });
  // An argument has no escape for a control character, so such a name cannot be typed.
  const usable = names.filter((name) => !done.includes(name) && harmlessLine(name) === name);
  return usable.length > 0 ? choose(last, named(usable), SPECIAL.inArgument) : NOTHING;
}

async function namesFor(
  context: Context,
  command: Command,
  { name, value = '' }: Argument,
): Promise<string[]> {
  const { model } = context;
  const type = TYPE_BY_PLACEHOLDER.get(value);
  if (type) return model.children([], type);
  if (value === 'HOST/SERVER') return servers(context);
  if (command.name === 'help') return COMMANDS.map((known) => known.name);
  if (/^[a-z-]+(\|[a-z-]+)+$/.test(value)) return value.split('|');
  if (name !== '' && name !== '--name') return [];

  if (command.name.startsWith('rollout-plan')) return name === '' ? [] : storedPlans(context);
  if (command.name.startsWith('deployment-overlay')) return model.children([], 'deployment-overlay');
  return /^(un)?deploy/.test(command.name) ? model.children([], 'deployment') : [];
}

async function servers({ model }: Context): Promise<string[]> {
  const byHost = (await model.children([], 'host')).map(async (host) =>
    (await model.children([['host', host]], 'server-config')).map((server) => `${host}/${server}`),
  );
  return (await Promise.all(byHost)).flat();
}
