import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { toText } from '../../../shared/values/text.ts';
import { field, isList, Property, type Value } from '../../../shared/values/value.ts';
import { composite, step } from '../change.ts';
import { resolveHeaders } from '../plans.ts';
import { fieldsOf, plainText, readableLines } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { isRequest } from '../syntax/request.ts';
import { Scanner } from '../syntax/scanner.ts';
import { table } from '../terminal/table.ts';
import { changeOfLine, operationOf } from '../translate.ts';
import { type Command, HEADERS } from './command.ts';
import { pathOf, printColumns, RESOLVE_EXPRESSIONS } from './navigation.ts';

const NODE: Option = {
  name: '--node',
  value: 'PATH',
  description: 'The resource. Default: the current one.',
};
const NAME: Option = { name: '--name', value: 'NAME', description: 'The same as the bare NAME.' };

export const READING_COMMANDS: readonly Command[] = [
  {
    name: 'read-attribute',
    operand: 'NAME',
    description: 'Prints the value of an attribute.',
    options: [
      NODE,
      NAME,
      { name: '--include-defaults', boolean: true, description: 'With =false, print no default.' },
      RESOLVE_EXPRESSIONS,
      { name: '--verbose', alias: '-v', description: 'Print its description too.' },
      HEADERS,
    ],
    request: attributeRequest,
    run: readAttribute,
  },
  {
    name: 'read-operation',
    operand: '[NAME]',
    description: "Describes an operation, or lists a resource's operations.",
    options: [NODE, NAME, HEADERS],
    request: operationRequest,
    run: readOperation,
  },
  {
    name: 'echo-dmr',
    operand: '[--compact] LINE',
    verbatim: true,
    description: 'Prints the request that a line stands for, and does not send it.',
    run: echoRequest,
  },
];

async function attributeRequest(shell: Shell, given: Arguments): Promise<Operation> {
  const name = given.word ?? given.text('--name');
  if (name === undefined) throw new Refusal('read-attribute needs the name of an attribute. See: ls');
  const parameters = { name, ...given.booleans('--include-defaults', '--resolve-expressions') };
  const headers = await resolveHeaders(shell, given.headers());
  return { address: nodeOf(shell, given), name: 'read-attribute', parameters, headers };
}

async function readAttribute(shell: Shell, given: Arguments): Promise<void> {
  const request = await attributeRequest(shell, given);
  const value = field(await shell.perform(request), 'result');
  if (!given.has('--verbose')) return readableLines(value).forEach((line) => shell.output.print(line));
  const attributes = field(await shell.read(request.address, 'read-resource-description'), 'attributes');
  const described = fieldsOf(field(attributes, plainText(field(request.parameters, 'name'))));
  const rows = [...described.set('value', value)].map(([name, fact]) => [name, plainText(fact)]);
  shell.output.print(table(rows.sort()).join('\n'));
}

async function operationRequest(shell: Shell, given: Arguments): Promise<Operation> {
  const address = nodeOf(shell, given);
  const name = given.word ?? given.text('--name');
  const read =
    name === undefined
      ? step(address, 'read-operation-names')
      : step(address, 'read-operation-description', { name });
  return { ...read, headers: await resolveHeaders(shell, given.headers()) };
}

async function readOperation(shell: Shell, given: Arguments): Promise<void> {
  const result = field(await shell.perform(await operationRequest(shell, given)), 'result');
  if (isList(result)) return printColumns(shell, result.map(plainText).sort());
  const parameters = [...fieldsOf(field(result, 'request-properties'))];
  const paragraphs = [
    `\t${plainText(field(result, 'description'))}`,
    'PARAMETERS',
    ...(parameters.length > 0 ? parameters.flatMap(([name, facts]) => [name, describe(facts)]) : ['\tn/a']),
    'RESPONSE',
    describe(field(result, 'reply-properties')),
  ];
  shell.output.print(paragraphs.join('\n\n'));
}

function describe(facts: Value): string {
  const description = field(facts, 'description');
  const others = [...fieldsOf(facts)].filter(([name]) => name !== 'description');
  const rows = table(others.map(([name, fact]) => [`${name}:`, plainText(fact)]));
  const lines = description === null ? rows : [plainText(description), ...rows];
  return `\t${lines.join('\n\t') || 'n/a'}`;
}

function nodeOf(shell: Shell, given: Arguments): Address {
  const { address, type } = pathOf(shell, given.source('--node'));
  if (type !== undefined) throw new Refusal(`'${type}' has no name. Write --node=${type}=NAME.`);
  return address;
}

async function echoRequest(shell: Shell, { operand = new Scanner('') }: Arguments): Promise<void> {
  const compact = operand.take('--compact');
  if (operand.peek() === '') throw new Refusal('echo-dmr needs a request or a command.');
  const text = toText(requestValue(await requestOf(shell, operand.rest)));
  shell.output.print(compact ? text.replace(/("(?:[^"\\]|\\.)*")|\s+/gs, '$1') : text);
}

async function requestOf(shell: Shell, line: string): Promise<Operation> {
  if (isRequest(line)) return operationOf(shell, line);
  const { steps, headers } = await changeOfLine(shell, line);
  const [first] = steps;
  return first && steps.length === 1 ? { ...first, headers } : composite(steps, headers);
}

/** With its keys in the order that WildFly prints them. */
function requestValue({ address, name, parameters, headers }: Operation): Value {
  return {
    address: address.map(([type, child]) => new Property(type, child)),
    operation: name,
    ...parameters,
    ...(Object.keys(headers).length > 0 && { 'operation-headers': headers }),
  };
}
