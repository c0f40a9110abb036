import { Refusal } from '../../../shared/errors.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { Scanner } from '../syntax/scanner.ts';
import { checkVariableName, substitute } from '../variables.ts';
import type { Command } from './command.ts';

export const VARIABLE_COMMANDS: readonly Command[] = [
  {
    name: 'set',
    operand: '[NAME=VALUE...]',
    verbatim: true,
    substitutesItself: true,
    description: 'Gives variables their values, for use as $NAME. Alone, it lists them.',
    run: setVariables,
  },
  {
    name: 'unset',
    operand: 'NAME...',
    verbatim: true,
    description: 'Removes variables.',
    run({ variables }, { operand }) {
      if (!operand) throw new Refusal('unset needs the name of a variable.');
      const names = operand.rest.trim().split(/\s+/);
      names.forEach(checkVariableName);
      for (const name of names) variables.delete(name);
    },
  },
  {
    name: 'alias',
    operand: "[NAME='COMMAND']",
    verbatim: true,
    substitutesItself: true,
    description: 'Gives a command another name, until the CLI ends. Alone, it lists the aliases.',
    run: setAlias,
  },
  {
    name: 'unalias',
    operand: 'NAME',
    description: 'Removes an alias.',
    run({ aliases }, { word = '' }) {
      if (!aliases.delete(word)) throw new Refusal(`There is no alias '${word}'. See: alias`);
    },
  },
];

/** As in WildFly, a value keeps its quotes and loses its backslashes, and an empty one removes the variable. */
async function setVariables(shell: Shell, { operand }: Arguments): Promise<void> {
  const { variables, output } = shell;
  if (!operand) return sorted(variables).forEach(([name, value]) => output.print(`${name}=${value}`));
  while (operand.peek() !== '') {
    const name = await substitute(shell, operand.match(/^[^\s=]*/) ?? '');
    checkVariableName(name);
    if (!operand.rest.startsWith('=')) operand.fail(`Expected '='`, undefined, 'Write NAME=VALUE.');
    operand.expect('=');
    const typed = readValue(operand);
    const value = await substitute(shell, typed);
    if (typed === '') variables.delete(name);
    else if (/^`[^`]+`$/.test(typed)) variables.set(name, value);
    else variables.set(name, unescaped(shell, value));
  }
}

/** Reads up to the first space outside quotes, brackets and backticks. */
function readValue(scanner: Scanner): string {
  const start = scanner.position;
  while (/^\S/.test(scanner.rest)) {
    if (scanner.peek() === '`') scanner.match(/^`([^`]*`)?/);
    else scanner.stretch(/[\s`]/);
  }
  return scanner.line.slice(start, scanner.position);
}

function unescaped({ settings }: Shell, text: string): string {
  return settings.expressions.inOption(text).replace(/\\(.)/gs, '$1');
}

function setAlias({ aliases, output }: Shell, { operand = new Scanner('') }: Arguments): void {
  const name = operand.match(/^[\w-]+/);
  if (name !== undefined && operand.take('=')) {
    aliases.set(name, operand.rest.trim().replace(/^(['"])(.*)\1$/s, '$2'));
    return;
  }
  operand.expectEnd();
  if (name !== undefined && !aliases.has(name)) throw new Refusal(`There is no alias '${name}'. See: alias`);
  for (const [known, command] of sorted(aliases)) {
    if (name === undefined || name === known) output.print(`alias ${known}='${command}'`);
  }
}

function sorted(entries: ReadonlyMap<string, string>): [string, string][] {
  return [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
}
