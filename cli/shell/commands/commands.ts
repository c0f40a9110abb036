import { Refusal } from '../../../shared/errors.ts';
import { suggestion } from '../suggestion.ts';
import type { Command } from './command.ts';
import { commandHelp, overview } from './help.ts';
import { LOGS } from './logs.ts';
import { STATUS } from './status.ts';
import { DEPLOYMENT_COMMANDS } from './deployment-commands.ts';
import { SCRIPT_COMMANDS } from './script-commands.ts';

const HELP: Command = {
  name: 'help',
  operand: '[COMMAND]',
  description: 'Lists the commands, or describes one.',
  options: [{ name: '--commands', description: 'Print only the names.' }],
  run({ output }, given) {
    if (given.has('--commands')) output.list(commandNames().sort());
    else output.print(given.word === undefined ? overview(COMMANDS) : commandHelp(findCommand(given.word)));
  },
};

export const COMMANDS: readonly Command[] = [STATUS, LOGS, ...DEPLOYMENT_COMMANDS, ...SCRIPT_COMMANDS, HELP];

export function findCommand(name: string): Command {
  const command = COMMANDS.find((known) => known.name === name);
  if (command) return command;
  throw new Refusal(
    `There is no command '${name.slice(0, 80)}'.${suggestion(name, commandNames())} See: help`,
  );
}

function commandNames(): string[] {
  return COMMANDS.map(({ name }) => name);
}
