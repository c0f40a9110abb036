import type { Address } from '../../../shared/model/address.ts';
import { field, isList, type Value } from '../../../shared/values/value.ts';
import { fieldsOf, plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { formatPath, parsePath, type Path } from '../syntax/path.ts';
import { table } from '../terminal/table.ts';
import type { Command } from './command.ts';

export const NAVIGATION_COMMANDS: readonly Command[] = [
  {
    name: 'cd',
    operand: '[PATH]',
    description: 'Sets the place that relative paths start from.',
    run: changePath,
  },
  {
    name: 'ls',
    operand: '[PATH]',
    description: "Lists a resource's types of children and its attributes, or the children of one type.",
    options: [{ name: '-l', description: 'Show tables, with the types of attributes.' }],
    run: list,
  },
  {
    name: 'pwd',
    description: 'Prints the current place.',
    run: ({ output, path }) => output.print(formatPath(path)),
  },
];

async function changePath(shell: Shell, given: Arguments): Promise<void> {
  if (!given.operand) return shell.output.print(formatPath(shell.path));
  const path = pathOf(shell, given);
  // A wildcard names no one resource, and a batch may be about to add this one.
  if (!shell.batch && !path.address.some(([, name]) => name === '*')) {
    if (path.type === undefined) await shell.read(path.address, 'read-resource');
    else await shell.childNames(path.address, path.type);
  }
  shell.path = path;
}

async function list(shell: Shell, given: Arguments): Promise<void> {
  const { address, type } = pathOf(shell, given);
  const { output } = shell;
  if (type !== undefined) {
    const names = await shell.childNames(address, type);
    return given.has('-l') ? names.forEach((name) => output.print(name)) : output.list(names);
  }
  const { types, attributes } = await contentsOf(shell, address);
  if (!given.has('-l')) {
    return output.list([...types, ...attributes.map(([name, value]) => `${name}=${plainText(value)}`)]);
  }
  const described = field(await shell.read(address, 'read-resource-description'), 'attributes');
  const typeOf = (name: string): string => plainText(field(field(described, name), 'type'));
  const tables = [
    [
      ['ATTRIBUTE', 'VALUE', 'TYPE'],
      ...attributes.map(([name, value]) => [name, plainText(value), typeOf(name)]),
    ],
    [['CHILD', 'MIN-OCCURS', 'MAX-OCCURS'], ...types.map((name) => [name, 'n/a', 'n/a'])],
  ];
  const filled = tables.filter((rows) => rows.length > 1);
  output.print(filled.map((rows) => table(rows).join('\n')).join('\n\n'));
}

async function contentsOf(
  shell: Shell,
  address: Address,
): Promise<{ types: string[]; attributes: [string, Value][] }> {
  const [children, resource] = await Promise.all([
    shell.read(address, 'read-children-types'),
    shell.read(address, 'read-resource', { 'include-runtime': true }),
  ]);
  const types = isList(children) ? children.map(plainText) : [];
  const attributes = [...fieldsOf(resource)].filter(([name]) => !types.includes(name));
  return { types, attributes: attributes.sort(([a], [b]) => (a < b ? -1 : 1)) };
}

function pathOf(shell: Shell, { operand }: Arguments): Path {
  if (!operand) return shell.path;
  const path = parsePath(operand, shell.path);
  operand.expectEnd();
  return path;
}
