import { findCommand } from './commands/commands.ts';
import { commandHelp } from './commands/help.ts';
import { runRequest } from './request.ts';
import type { Shell } from './shell.ts';
import { parseArguments } from './syntax/arguments.ts';
import { isRequest } from './syntax/request.ts';
import { Scanner } from './syntax/scanner.ts';

/** Runs one operation request or command. A failure is thrown. */
export async function runLine(shell: Shell, line: string): Promise<void> {
  if (isRequest(line)) return runRequest(shell, line);
  const scanner = new Scanner(line);
  const name = scanner.match(/^\S+/);
  if (name === undefined || name.startsWith('#')) return;
  const command = findCommand(name);
  if (scanner.rest.trim() === '--help') return shell.output.print(commandHelp(command));
  return command.run(shell, parseArguments(scanner, command), line);
}
