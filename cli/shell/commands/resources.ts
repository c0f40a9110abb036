import type { Operation } from '../../../shared/model/operation.ts';
import { field } from '../../../shared/values/value.ts';
import { changeOf } from '../change.ts';
import { RESOURCE_KINDS, type ResourceKind } from '../resource-kinds.ts';
import { readableLines } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

const MESSAGING_OPTIONS: readonly Option[] = [
  {
    name: '--server',
    value: 'NAME',
    description: 'The messaging server, if that is not the one named default.',
  },
  { name: '--entries', value: 'NAME,...', description: 'For add: its JNDI names. Required.' },
];

export const RESOURCE_COMMANDS: readonly Command[] = RESOURCE_KINDS.map(resourceCommand);

function resourceCommand(kind: ResourceKind): Command {
  const { type, nameOption, childType, inServer } = kind;
  async function request(shell: Shell, given: Arguments): Promise<Operation> {
    const { resourceRequest } = await import('../resource-request.ts');
    return resourceRequest(shell, given, kind);
  }
  return {
    name: type,
    operand: '[OPERATION]',
    description: `Runs an operation on a profile's ${type}, with --PARAMETER=VALUE, or writes --ATTRIBUTE=VALUE.`,
    options: [
      { name: '--profile', value: 'NAME', description: 'The profile. Required in a domain.' },
      { name: nameOption, value: 'NAME', description: `The ${type}. Required.` },
      ...(childType
        ? [{ name: `--${childType}`, value: '{NAME=VALUE,...}', description: 'For add: its properties.' }]
        : []),
      ...(inServer ? MESSAGING_OPTIONS : []),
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
