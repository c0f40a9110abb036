import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, isList, type Value } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { plainText } from '../results.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { table } from '../terminal/table.ts';
import type { Command } from './command.ts';

const NAME: Option = { name: '--name', value: 'NAME', description: "The token's name." };

const LISTING = sending(() => step([], 'list-tokens'), listLines);

export const TOKEN: Command = {
  name: 'token',
  description: 'Manages API tokens, with which scripts log in. With no action, it lists them.',
  options: [],
  ...LISTING,
  subcommands: [
    {
      name: 'create',
      description: 'Makes a token and prints it, this once.',
      options: [
        NAME,
        { name: '--roles', value: 'ROLE,...', description: 'All that it may do. Scoped roles count too.' },
        { name: '--server-groups', value: 'GROUP,...', description: 'Limits its roles to these.' },
        { name: '--expires', value: 'TIME', description: 'Such as 12h or 90d, or never. Default: 30d.' },
      ],
      // The token stands alone, so that a script can capture it. A dry run has none.
      ...sending(createRequest, (made) => (made === null ? [] : [plainText(field(made, 'token'))])),
    },
    { name: 'list', description: 'Lists the tokens, without their text.', options: [], ...LISTING },
    {
      name: 'revoke',
      description: 'Ends a token at once, and the connections that use it.',
      options: [NAME],
      ...sending(
        (given) => step([], 'revoke-token', { name: nameIn(given) }),
        () => [],
      ),
    },
  ],
};

function sending(
  request: (given: Arguments) => Operation,
  linesOf: (result: Value) => string[],
): Pick<Command, 'request' | 'run'> {
  return {
    request: (_, given) => request(given),
    async run(shell, given) {
      if (shell.batch) throw new Refusal('token acts at once, so it cannot be part of a batch.');
      const response = await shell.perform(request(given));
      const lines = shell.json ? [shell.format(response)] : linesOf(field(response, 'result'));
      for (const line of lines) shell.output.print(line);
    },
  };
}

function createRequest(given: Arguments): Operation {
  const name = nameIn(given);
  const roles = listIn(given, '--roles');
  const groups = listIn(given, '--server-groups');
  if (!roles) throw new Refusal('Say what the token may do with --roles, such as --roles=Deployer.');
  const expires = given.text('--expires');
  return step([], 'create-token', {
    name,
    roles,
    ...(groups && { 'server-groups': groups }),
    ...(expires !== undefined && { expires }),
  });
}

function listIn(given: Arguments, option: string): string[] | undefined {
  return given
    .text(option)
    ?.split(',')
    .map((item) => item.trim());
}

function nameIn(given: Arguments): string {
  const name = given.text('--name');
  if (name === undefined) throw new Refusal('Name the token with --name.');
  return name;
}

function listLines(tokens: Value): string[] {
  const rows = itemsOf(tokens).map((token) => {
    const text = (name: string): string => plainText(field(token, name) ?? 'never');
    const time = (name: string): string => text(name).slice(0, 19).replace('T', ' ');
    const list = (name: string): string => itemsOf(field(token, name)).map(plainText).join(',');
    const roles = [list('roles'), list('server-groups')].filter(Boolean).join(' in ');
    const ending = time('expires') + (field(token, 'expired') === true ? ' (expired)' : '');
    return [text('name'), roles, text('maker'), time('created'), ending];
  });
  return table([['NAME', 'ROLES', 'MADE BY', 'MADE (UTC)', 'EXPIRES (UTC)'], ...rows]);
}

function itemsOf(value: Value): readonly Value[] {
  return isList(value) ? value : [];
}
