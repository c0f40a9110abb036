import type { Operation } from '../../../shared/model/operation.ts';
import { field, isList, type Value } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { resolveHeaders } from '../plans.ts';
import { fieldsOf, plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { formatPath, parsePath, type Path } from '../syntax/path.ts';
import { Scanner } from '../syntax/scanner.ts';
import { inColumns, table } from '../terminal/table.ts';
import { type Command, HEADERS } from './command.ts';

export const RESOLVE_EXPRESSIONS: Option = {
  name: '--resolve-expressions',
  boolean: true,
  description: 'Print what expressions resolve to.',
};

/** Facts of an attribute's description that `ls -l` can add as columns. */
const COLUMNS = [
  'access-type',
  'storage',
  'nillable',
  'required',
  'expressions-allowed',
  'restart-required',
  'default',
  'min',
  'max',
  'min-length',
  'max-length',
  'description',
];

const CD: Command = {
  name: 'cd',
  operand: '[PATH]',
  description: 'Sets the place that relative paths start from.',
  options: [{ name: '--no-validation', description: 'Go there even if it does not exist.' }],
  run: changePath,
};

const PWD: Command = {
  name: 'pwd',
  description: 'Prints the current place.',
  run: ({ output, path }) => output.print(formatPath(path)),
};

export const NAVIGATION_COMMANDS: readonly Command[] = [
  CD,
  { ...CD, name: 'cn', description: 'The same as cd.' },
  {
    name: 'ls',
    operand: '[PATH]',
    description: "Lists a resource's types of children and its attributes, or the children of one type.",
    options: [
      { name: '-l', description: 'Show tables, with the types of attributes.' },
      RESOLVE_EXPRESSIONS,
      ...COLUMNS.map((fact) => ({ name: `--${fact}`, description: 'With -l, add this column.' })),
      HEADERS,
    ],
    request: listRequest,
    run: list,
  },
  PWD,
  { ...PWD, name: 'pwn', description: 'The same as pwd.' },
];

/** Where a typed path leads from the current place. */
export function pathOf(shell: Shell, typed: Scanner | undefined): Path {
  if (!typed) return shell.path;
  const scanner = typed.rest.includes('${')
    ? new Scanner(shell.settings.expressions.inName(typed.rest))
    : typed.copy();
  const path = parsePath(scanner, shell.path);
  scanner.expectEnd();
  return path;
}

/** WildFly uses columns even where there is no terminal, and scripts expect their order. */
export function printColumns({ output, settings }: Shell, names: readonly string[]): void {
  for (const line of inColumns(names, settings.streams.stdout.columns || 80)) output.print(line);
}

async function changePath(shell: Shell, given: Arguments): Promise<void> {
  if (!given.operand) return shell.output.print(formatPath(shell.path));
  const path = pathOf(shell, given.operand);
  // A wildcard names no one resource, and a batch may be about to add this one.
  if (!given.has('--no-validation') && !shell.batch && !path.address.some(([, name]) => name === '*')) {
    if (path.type === undefined) await shell.read(path.address, 'read-resource');
    else await shell.childNames(path.address, path.type);
  }
  shell.path = path;
}

async function listRequest(shell: Shell, given: Arguments): Promise<Operation> {
  const { address, type } = pathOf(shell, given.operand);
  const read =
    type === undefined
      ? step(address, 'read-resource', {
          'include-runtime': true,
          ...given.booleans('--resolve-expressions'),
        })
      : step(address, 'read-children-names', { 'child-type': type });
  return { ...read, headers: await resolveHeaders(shell, given.headers()) };
}

async function list(shell: Shell, given: Arguments): Promise<void> {
  const { output } = shell;
  const request = await listRequest(shell, given);
  const result = field(await shell.perform(request), 'result');
  if (request.name === 'read-children-names') {
    return given.has('-l')
      ? namesIn(result).forEach((name) => output.print(name))
      : printColumns(shell, namesIn(result));
  }
  const types = namesIn(await shell.read(request.address, 'read-children-types'));
  const attributes = [...fieldsOf(result)]
    .filter(([name]) => !types.includes(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  if (!given.has('-l')) {
    return printColumns(shell, [
      ...types,
      ...attributes.map(([name, value]) => `${name}=${plainText(value)}`),
    ]);
  }
  const described = field(await shell.read(request.address, 'read-resource-description'), 'attributes');
  const columns = [
    'type',
    ...given.names.map((name) => name.slice(2)).filter((name) => COLUMNS.includes(name)),
  ];
  const factsOf = (name: string): string[] =>
    columns.map((fact) => plainText(field(field(described, name), fact) ?? 'n/a'));
  const tables = [
    [
      ['ATTRIBUTE', 'VALUE', ...columns.map((fact) => fact.toUpperCase())],
      ...attributes.map(([name, value]) => [name, plainText(value), ...factsOf(name)]),
    ],
    [['CHILD', 'MIN-OCCURS', 'MAX-OCCURS'], ...types.map((name) => [name, 'n/a', 'n/a'])],
  ];
  const filled = tables.filter((rows) => rows.length > 1);
  output.print(filled.map((rows) => table(rows).join('\n')).join('\n\n'));
}

function namesIn(result: Value): string[] {
  return isList(result) ? result.map(plainText) : [];
}
