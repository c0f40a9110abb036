import { Refusal } from '../../shared/errors.ts';
import type { Command } from './commands/command.ts';
import { findCommand } from './commands/commands.ts';
import { commandHelp } from './commands/help.ts';
import { runRequest } from './request.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import { parseArguments } from './syntax/arguments.ts';
import { isRequest } from './syntax/request.ts';
import { Scanner } from './syntax/scanner.ts';
import { table } from './terminal/table.ts';

/** Runs one operation request or command. A failure is thrown. */
export async function runLine(shell: Shell, line: string): Promise<void> {
  if (isRequest(line)) return runRequest(shell, line);
  const scanner = new Scanner(line);
  const name = scanner.match(/^\S+/);
  if (name === undefined || name.startsWith('#')) return;
  const command = chooseSubcommand(findCommand(name), scanner);
  if (scanner.rest.trim() === '--help') return shell.output.print(helpWithSubcommands(command));
  return command.run(shell, parseArguments(scanner, command), line);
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

function helpWithSubcommands(command: Command): string {
  const { subcommands, ...own } = command;
  if (!subcommands) return commandHelp(command);
  const rows = table(subcommands.map(({ name, description }) => [`  ${name}`, description]));
  return [commandHelp(own), '', `Actions (more on one: ${command.name} ACTION --help):`, ...rows].join('\n');
}
