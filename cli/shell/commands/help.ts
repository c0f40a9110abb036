import { Refusal } from '../../../shared/errors.ts';
import { field, isList, type Value } from '../../../shared/values/value.ts';
import { fieldsOf, plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import { parseRequest } from '../syntax/request.ts';
import { optionsTable, table } from '../terminal/table.ts';
import type { Command } from './command.ts';

/** A standalone server's commands differ, but help is given even while the controller is away. */
export function learnForHelp(shell: Shell): Promise<void> {
  return shell.learnLaunchType().catch(() => undefined);
}

export function overview(commands: readonly Command[]): string {
  return [
    'Commands:',
    ...summaries(commands),
    '',
    'An operation request: /TYPE=NAME/...:OPERATION(PARAMETER=VALUE,...){HEADER;...}',
    'More on one command: help COMMAND',
    'More on one operation: help /TYPE=NAME:OPERATION',
  ].join('\n');
}

export function commandHelp({ name, operand, options, subcommands, description }: Command): string {
  const synopsis = [name, operand ?? (subcommands && 'ACTION'), options && '[OPTION...]'];
  return [
    `Usage: ${synopsis.filter(Boolean).join(' ')}`,
    description,
    ...(options ? ['', ...optionsTable(options)] : []),
    ...(subcommands ? ['', `Actions (more on one: help ${name} ACTION):`, ...summaries(subcommands)] : []),
  ].join('\n');
}

/** The subcommand that `words` lead to, with its whole name. */
export function subcommandOf(command: Command, [word, ...rest]: readonly string[]): Command {
  if (word === undefined) return command;
  const chosen = command.subcommands?.find(({ name }) => name === word);
  if (chosen) return subcommandOf({ ...chosen, name: `${command.name} ${word}` }, rest);
  throw new Refusal(`${command.name} has no action '${word.slice(0, 80)}'. See: help ${command.name}`);
}

/** Describes the operation of a request, as the controller declares it. */
export async function operationHelp(shell: Shell, request: string): Promise<string> {
  const { address, name } = parseRequest(request, shell.path);
  const result = await shell.read(address, 'read-operation-description', { name });
  const described = isList(result) ? field(result[0] ?? null, 'result') : result;
  const parameters = [...fieldsOf(field(described, 'request-properties'))];
  const required = parameters.filter(([, it]) => isRequired(it)).map(([parameter]) => `${parameter}=VALUE`);
  const synopsis = [...required, ...(required.length < parameters.length ? ['...'] : [])].join(',');
  const reply = field(described, 'reply-properties');
  return [
    `Usage: :${name}${synopsis && `(${synopsis})`}`,
    textOf(described, 'description'),
    ...parameters.flatMap(([parameter, it]) => [
      '',
      `  ${parameter} (${traitsOf(it)})`,
      `      ${textOf(it, 'description')}`,
    ]),
    ...(textOf(reply, 'type')
      ? ['', `Result (${textOf(reply, 'type')}): ${textOf(reply, 'description')}`]
      : []),
  ].join('\n');
}

function summaries(commands: readonly Command[]): string[] {
  return table(commands.map(({ name, description }) => [`  ${name}`, description]));
}

function traitsOf(parameter: Value): string {
  const [allowed, fallback] = [field(parameter, 'allowed'), field(parameter, 'default')];
  return [
    textOf(parameter, 'type'),
    ...(isRequired(parameter) ? ['required'] : []),
    ...(isList(allowed) ? [`one of ${allowed.map(plainText).join(', ')}`] : []),
    ...(fallback === null ? [] : [`default ${plainText(fallback)}`]),
  ].join('; ');
}

function isRequired(parameter: Value): boolean {
  return field(parameter, 'required') === true && field(parameter, 'nillable') !== true;
}

function textOf(description: Value, name: string): string {
  const value = field(description, name);
  return value === null ? '' : plainText(value);
}
