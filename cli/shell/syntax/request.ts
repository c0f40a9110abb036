import type { Address } from '../../../shared/model/address.ts';
import { type Headers, NO_HEADERS, parseHeaders } from './headers.ts';
import { parsePath, type Path } from './path.ts';
import { Scanner } from './scanner.ts';

/** An operation as it was typed. */
export interface Request {
  readonly address: Address;
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly headers: Headers;
}

export interface Parameter {
  readonly name: string;
  /** Where the name begins. */
  readonly place: Scanner;
  /** `flag` and `!flag` are booleans. Other values are still text, as their meaning depends on their type. */
  readonly value: boolean | Scanner;
}

// Parameters share one object with these keys, and would replace them.
const RESERVED = ['operation', 'address', 'operation-headers'];

/** Whether a line is an operation request rather than a command. */
export function isRequest(line: string): boolean {
  return /^\s*([/:.]|[^\s=:-][^\s=:]*[=:])/.test(line);
}

/** Reads `/type=name:operation(parameter=value){header=value}`. */
export function parseRequest(line: string, current: Path): Request {
  const scanner = new Scanner(line);
  const { address, type } = parsePath(scanner, current);
  if (type !== undefined) scanner.fail(`'${type}' has no name`, undefined, `Write ${type}=NAME.`);
  scanner.expect(':', `':' and an operation`);
  const name = scanner.match(/^[^\s(){}:/=,"]+/) ?? scanner.fail('Expected an operation');
  const parameters = scanner.take('(') ? scanner.items(')', () => parseParameter(scanner)) : [];
  const headers = scanner.peek() === '{' ? parseHeaders(scanner) : NO_HEADERS;
  scanner.expectEnd();
  return { address, name, parameters, headers };
}

function parseParameter(scanner: Scanner): Parameter {
  const negated = scanner.take('!');
  const place = scanner.copy();
  const name = scanner.match(/^[^\s=,(){}[\]"]+/) ?? scanner.fail(`Expected a parameter's name`);
  if (RESERVED.includes(name)) place.fail(`No operation has a parameter '${name}'`);
  if (negated || !scanner.take('=')) return { name, place, value: !negated };
  const value = scanner.stretch(/[,)]/);
  if (value.rest === '') scanner.fail(`Expected a value for ${name}`, undefined, 'An empty string is "".');
  return { name, place, value };
}
