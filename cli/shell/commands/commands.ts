import { Refusal } from '../../../shared/errors.ts';
import { suggestion } from '../suggestion.ts';
import { isRequest } from '../syntax/request.ts';
import type { Command } from './command.ts';
import { EMBEDDING_COMMANDS } from './embedding.ts';
import { commandHelp, operationHelp, overview, subcommandOf } from './help.ts';
import { LOGS } from './logs.ts';
import { STATUS } from './status.ts';
import { DEPLOYMENT_COMMANDS } from './deployment-commands.ts';
import { SCRIPT_COMMANDS } from './script-commands.ts';
import { TERMINAL_COMMANDS } from './terminal-commands.ts';

const HELP: Command = {
  name: 'help',
  operand: '[COMMAND [ACTION] | PATH:OPERATION]',
  verbatim: true,
  description: 'Lists the commands, or describes a command or an operation.',
  options: [{ name: '--commands', description: 'Print only the names.' }],
  async run(shell, { operand }) {
    const { output } = shell;
    const topic = operand?.rest.trim() ?? '';
    const [name = '', ...actions] = topic.split(/\s+/);
    if (topic === '') output.print(overview(COMMANDS));
    else if (topic === '--commands') output.list(commandNames().sort());
    else if (isRequest(topic)) output.print(await operationHelp(shell, topic));
    else output.print(commandHelp(subcommandOf(findCommand(name), actions)));
  },
};

export const COMMANDS: readonly Command[] = [
  STATUS,
  LOGS,
  ...DEPLOYMENT_COMMANDS,
  ...SCRIPT_COMMANDS,
  ...EMBEDDING_COMMANDS,
  ...TERMINAL_COMMANDS,
  HELP,
];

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
