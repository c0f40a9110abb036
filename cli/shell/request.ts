import { asksForDryRun } from '../../shared/management/dry-requests.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { field, TypeValue, type Value } from '../../shared/values/value.ts';
import { changeOf } from './change.ts';
import { refuseInBatch } from './dry-run/option.ts';
import { OperationFailure, succeeded } from './failure.ts';
import { resolveHeaders } from './plans.ts';
import { fieldsOf } from './results.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import { type Parameter, parseRequest } from './syntax/request.ts';
import { Scanner } from './syntax/scanner.ts';
import { parseObject, parseString, parseValue } from './syntax/value.ts';

// Their `value` has the type of whichever attribute they name, which their description cannot say.
const TAKES_ANY_VALUE = /^(write-attribute|list-.+|map-.+)$/;

/** Sends an operation request and prints the response, or adds it to the open batch. */
export async function runRequest(shell: Shell, line: string, typed: string): Promise<void> {
  const operation = await buildRequest(shell, line, { described: true });
  if (asksForDryRun(operation.headers)) refuseInBatch(shell);
  if (shell.batch) return void shell.batch.push({ line: typed, change: changeOf(operation) });
  const response = await shell.execute(operation);
  if (!succeeded(response)) throw new OperationFailure(shell.format(response), response);
  shell.output.print(shell.format(response));
}

/** Where it is `described`, the controller is asked for the names and types of its parameters. */
export async function buildRequest(
  shell: Shell,
  line: string,
  how: { described: boolean },
): Promise<Operation> {
  const { address, name, parameters, headers } = parseRequest(completed(shell, line), shell.path);
  const asks = how.described && parameters.length > 0;
  const declared = asks ? await declaredParameters(shell, address, name) : undefined;
  const entries = parameters.map((parameter) => {
    if (declared && !declared.has(parameter.name) && shell.settings.validates) {
      refuse(parameter, name, [...declared.keys()]);
    }
    const { value } = parameter;
    const takesAny = parameter.name === 'value' && TAKES_ANY_VALUE.test(name);
    const type = takesAny ? null : field(declared?.get(parameter.name), 'type');
    return [parameter.name, typeof value === 'boolean' ? value : typedValue(shell, value, type)] as const;
  });
  return {
    address,
    name,
    parameters: Object.fromEntries(entries),
    headers: await resolveHeaders(shell, headers),
  };
}

export function typedValue({ settings }: Shell, source: Scanner, type: Value): Value {
  const resolved = settings.expressions.inValue(source.rest);
  const isQuoted = resolved !== source.rest && /^"[^"]*"$/.test(source.rest);
  // A property may hold quotes and backslashes, as a password does. Within quotes, they stay text.
  if (isQuoted) return settings.expressions.inValue(source.copy().quoted());
  const value = resolved === source.rest ? source : new Scanner(resolved || '""');
  switch (type instanceof TypeValue ? type.type : type) {
    case 'STRING':
      return parseString(value);
    case 'OBJECT':
    case 'PROPERTY':
      return parseObject(value);
    default:
      return parseValue(value);
  }
}

/** The line with expressions resolved everywhere but in values, and with the last `)` that WildFly does without. */
function completed({ settings, output }: Shell, line: string): string {
  let position = 0;
  const upTo = (stop: RegExp): string =>
    line.slice(position, (position = new Scanner(line, position).seek(stop).end));
  let result = settings.expressions.inName(upTo(/\(/));
  if (position === line.length) return result;
  do {
    result += line.charAt(position++) + settings.expressions.inName(upTo(/[=,)]/));
    const { unclosed } = new Scanner(line, position).seek(/[,)]/);
    const value = upTo(/[,)]/);
    result += value;
    if (position === line.length && unclosed === undefined && /^=\s*\S/.test(value)) {
      output.warn(`The request lacks its last ')': ${line.slice(0, 80).split('(')[0]}`);
      return `${result})`;
    }
  } while (line[position] === ',');
  return result + settings.expressions.inName(line.slice(position));
}

/** Undefined where there is no description. The controller then judges the request itself. */
async function declaredParameters(
  shell: Shell,
  address: Address,
  name: string,
): Promise<Map<string, Value> | undefined> {
  const operation = { address, name: 'read-operation-description', parameters: { name }, headers: {} };
  const response = await shell.execute(operation);
  const result = field(response, 'result');
  if (!succeeded(response) || field(result, 'operation-name') === null) return undefined;
  return fieldsOf(field(result, 'request-properties'));
}

function refuse({ name, place }: Parameter, operation: string, known: readonly string[]): never {
  const advice = `${suggestion(name, known)} It takes: ${known.join(', ') || 'none'}.`.trim();
  return place.fail(`${operation} has no parameter '${name}'`, undefined, advice);
}
