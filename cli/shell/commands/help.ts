import { optionsTable, table } from '../terminal/table.ts';
import type { Command } from './command.ts';

export function overview(commands: readonly Command[]): string {
  return [
    'Commands:',
    ...table(commands.map(({ name, description }) => [`  ${name}`, description])),
    '',
    'An operation request: /TYPE=NAME/...:OPERATION(PARAMETER=VALUE,...){HEADER;...}',
    'More on one command: help COMMAND',
  ].join('\n');
}

export function commandHelp({ name, operand, options, description }: Command): string {
  const synopsis = [name, operand, options && '[OPTION...]'].filter(Boolean).join(' ');
  return [`Usage: ${synopsis}`, description, ...(options ? ['', ...optionsTable(options)] : [])].join('\n');
}
