import { Refusal } from '../../shared/errors.ts';
import type { Command } from './commands/command.ts';
import { COMMANDS, findCommand } from './commands/commands.ts';
import { commandHelp, learnForHelp } from './commands/help.ts';
import { dryIfAsked } from './dry-run/option.ts';
import { runRequest } from './request.ts';
import { checkLength } from './script.ts';
import type { Language, Shell } from './shell.ts';
import { differsWhenStandalone, forStandalone, offered } from './standalone/commands.ts';
import { suggestion } from './suggestion.ts';
import { type Arguments, parseArguments } from './syntax/arguments.ts';
import { parseRedirection } from './syntax/redirection.ts';
import { isRequest } from './syntax/request.ts';
import { Scanner } from './syntax/scanner.ts';
import { substitute } from './variables.ts';

export const LANGUAGE: Language = { runLine, parseCommand };

async function runLine(shell: Shell, typed: string): Promise<void> {
  const line = typed.trimStart().replace(/^\S+/, (word) => shell.aliases.get(word) ?? word);
  if (checkLength(line).startsWith('#')) return;
  const [name] = line.split(/\s/, 1);
  if (COMMANDS.find((known) => known.name === name)?.substitutesItself) return dispatch(shell, line, line);

  // Found before variables are replaced, so that no value can name a file to overwrite.
  const redirection = parseRedirection(line);
  const { command, filters, file } = redirection;
  const run = async (): Promise<void> => dispatch(shell, await substitute(shell, command), command);
  if (!file && filters.length === 0) return run();
  const { redirect } = await import('./redirect.ts');
  return redirect(shell, redirection, run);
}

async function parseCommand(shell: Shell, line: string): Promise<{ command: Command; given: Arguments }> {
  const scanner = new Scanner(line);
  const named = readCommand(scanner);
  if (differsWhenStandalone(named)) await shell.learnLaunchType();
  const command = shell.isStandalone ? forStandalone(named) : named;
  const given = parseArguments(scanner, command, (text) => shell.settings.expressions.inOption(text));
  return { command: dryIfAsked(command, given), given };
}

/** A batch lists its lines as they were `typed`. */
async function dispatch(shell: Shell, line: string, typed: string): Promise<void> {
  if (isRequest(line)) return runRequest(shell, line, typed);
  if (line.trim() === '') return;
  const scanner = new Scanner(line);
  const named = readCommand(scanner);
  if (scanner.rest.trim() === '--help') {
    await learnForHelp(shell);
    const [shown = named] = offered(shell, [named]);
    return shell.output.print(commandHelp(shown));
  }
  const { command, given } = await parseCommand(shell, line);
  return command.run(shell, given, typed);
}

function readCommand(scanner: Scanner): Command {
  return chooseSubcommand(findCommand(scanner.match(/^\S+/) ?? scanner.fail('Expected a command')), scanner);
}

/** A subcommand gets its whole name, such as `deployment list`, for its help and its errors. */
function chooseSubcommand(command: Command, scanner: Scanner): Command {
  const word = command.subcommands && scanner.copy().match(/^[^\s-]\S*/);
  if (!command.subcommands || word === undefined) return command;
  const chosen = command.subcommands.find(({ name }) => name === word);
  if (!chosen) {
    if (command.operand) return command;
    const names = command.subcommands.map(({ name }) => name);
    const advice = `${suggestion(word, names)} It has: ${names.join(', ')}.`;
    throw new Refusal(`${command.name} has no action '${word.slice(0, 80)}'.${advice}`);
  }
  scanner.take(word);
  return chooseSubcommand({ ...chosen, name: `${command.name} ${word}` }, scanner);
}
