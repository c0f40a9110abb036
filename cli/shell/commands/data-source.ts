import type { Operation } from '../../../shared/model/operation.ts';
import { field } from '../../../shared/values/value.ts';
import { changeOf } from '../change.ts';
import { readableLines } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

export const DATA_SOURCE_COMMANDS: readonly Command[] = [
  dataSourceCommand('data-source', 'connection-properties'),
  dataSourceCommand('xa-data-source', 'xa-datasource-properties'),
];

function dataSourceCommand(type: string, childType: string): Command {
  async function request(shell: Shell, given: Arguments): Promise<Operation> {
    const { dataSourceRequest } = await import('../data-source.ts');
    return dataSourceRequest(shell, given, { type, childType });
  }
  return {
    name: type,
    operand: '[OPERATION]',
    description: `Runs an operation on a profile's ${type}, with --PARAMETER=VALUE, or writes --ATTRIBUTE=VALUE.`,
    options: [
      { name: '--profile', value: 'NAME', description: 'The profile. Required.' },
      { name: '--name', value: 'NAME', description: `The ${type}. Required.` },
      { name: `--${childType}`, value: '{NAME=VALUE,...}', description: 'For add: its properties.' },
      HEADERS,
    ],
    takesAnyOption: true,
    request,
    async run(shell, given, line) {
      const operation = await request(shell, given);
      if (shell.batch) return void shell.batch.push({ line, change: changeOf(operation) });
      const result = field(await shell.perform(operation), 'result');
      if (operation.name !== 'composite') readableLines(result).forEach((text) => shell.output.print(text));
    },
  };
}
