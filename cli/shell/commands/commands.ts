import { Refusal } from '../../../shared/errors.ts';
import { offered } from '../standalone/commands.ts';
import { suggestion } from '../suggestion.ts';
import { isRequest } from '../syntax/request.ts';
import type { Command } from './command.ts';
import { EMBEDDING_COMMANDS } from './embedding.ts';
import { commandHelp, learnForHelp, operationHelp, overview, subcommandOf } from './help.ts';
import { LOGS } from './logs.ts';
import { REVISION_COMMANDS } from './revisions.ts';
import { STATUS } from './status.ts';
import { TOKEN } from './token.ts';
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
    if (isRequest(topic)) return output.print(await operationHelp(shell, topic));
    await learnForHelp(shell);
    const commands = offered(shell, COMMANDS);
    if (topic === '') return output.print(overview(commands));
    if (topic === '--commands') return output.list(commands.map((each) => each.name).sort());
    const command = commands.find((each) => each.name === name) ?? findCommand(name);
    output.print(commandHelp(subcommandOf(command, actions)));
  },
};

export const COMMANDS: readonly Command[] = [
  STATUS,
  LOGS,
  ...DEPLOYMENT_COMMANDS,
  ...REVISION_COMMANDS,
  TOKEN,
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
