import type { Address } from '../../shared/model/address.ts';
import { field, TypeValue, type Value, type ValueObject } from '../../shared/values/value.ts';
import { OperationFailure, succeeded } from './failure.ts';
import { resolveHeaders } from './plans.ts';
import { fieldsOf } from './results.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import { type Parameter, parseRequest, type Request } from './syntax/request.ts';
import { parseObject, parseString, parseValue } from './syntax/value.ts';

// Their `value` has the type of whichever attribute they name, which their description cannot say.
const TAKES_ANY_VALUE = /^(write-attribute|list-.+|map-.+)$/;

/** Sends an operation request and prints the response, or adds it to the open batch. */
export async function runRequest(shell: Shell, line: string): Promise<void> {
  const request = parseRequest(line, shell.path);
  const step = {
    name: request.name,
    address: request.address,
    parameters: await typedParameters(shell, request),
    headers: await resolveHeaders(shell, request.headers),
  };
  if (shell.batch) {
    shell.batch.push({ line, change: { steps: [{ ...step, headers: {} }], headers: step.headers } });
    return;
  }
  const response = await shell.execute(step);
  if (!succeeded(response)) throw new OperationFailure(shell.format(response), response);
  shell.output.print(shell.format(response));
}

async function typedParameters(shell: Shell, { address, name, parameters }: Request): Promise<ValueObject> {
  if (parameters.length === 0) return {};
  const declared = await declaredParameters(shell, address, name);
  const entries = parameters.map((parameter) => {
    if (declared && !declared.has(parameter.name)) refuse(parameter, name, [...declared.keys()]);
    const takesAny = parameter.name === 'value' && TAKES_ANY_VALUE.test(name);
    const type = takesAny ? null : field(declared?.get(parameter.name), 'type');
    return [parameter.name, typedValue(parameter, type)] as const;
  });
  return Object.fromEntries(entries);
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

function typedValue({ value }: Parameter, type: Value): Value {
  if (typeof value === 'boolean') return value;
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

function refuse({ name, place }: Parameter, operation: string, known: readonly string[]): never {
  const advice = `${suggestion(name, known)} It takes: ${known.join(', ') || 'none'}.`.trim();
  return place.fail(`${operation} has no parameter '${name}'`, undefined, advice);
}
