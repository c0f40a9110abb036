import { OperationError } from '../model/operation.ts';
import { SEALED_PREFIX } from '../secrets/sealed.ts';

export type Properties = Pick<ReadonlyMap<string, string>, 'get'>;
export type Environment = Readonly<Record<string, string | undefined>>;

const MAX_DEPTH = 64;
const MAX_LOOKUPS = 10_000;
const MAX_LENGTH = 2 ** 20;

/** An expression that has no value. That is a fault only where nothing around it makes up for it. */
interface Unresolved {
  readonly reason: string;
}

interface Resolution {
  readonly properties: Properties;
  readonly environment: Environment;
  /** The names whose values are being expanded, outermost first. */
  readonly open: string[];
  lookups: number;
}

/**
 * Replaces each `${name,other:default}` and `$$`. A name is looked for among the properties, then in
 * the environment: `app.db-url` as `APP_DB_URL`, and `env.X` as `X`. An encrypted expression stays as it
 * is. Throws an OperationError.
 */
export function resolveExpression(text: string, properties: Properties, environment: Environment): string {
  const result = expand(text, { properties, environment, open: [], lookups: 0 }, 0);
  if (typeof result !== 'string') throw new OperationError(result.reason);
  return result;
}

function expand(text: string, resolution: Resolution, depth: number): string | Unresolved {
  if (depth > MAX_DEPTH) throw tooLarge(`is nested more than ${MAX_DEPTH} deep`);
  let result = '';
  let position = 0;
  for (let dollar = text.indexOf('$'); dollar >= 0; dollar = text.indexOf('$', position)) {
    result += text.slice(position, dollar);
    if (text[dollar + 1] !== '{') {
      result += '$';
      position = dollar + (text[dollar + 1] === '$' ? 2 : 1);
      continue;
    }
    const end = findOutsideBraces(text, '}', dollar + 2);
    if (end === text.length) {
      return { reason: 'An expression has no closing }. Add it, or write $${ where the text ${ is meant.' };
    }
    const value = evaluate(text.slice(dollar + 2, end), resolution, depth + 1);
    if (typeof value !== 'string') return value;
    result += value;
    if (result.length > MAX_LENGTH) throw tooLarge(`grows past ${MAX_LENGTH} characters`);
    position = end + 1;
  }
  return result + text.slice(position);
}

/** `body` is what stands between the braces. A part that is not needed is not looked at. */
function evaluate(body: string, resolution: Resolution, depth: number): string | Unresolved {
  if (body.startsWith(SEALED_PREFIX)) return `\${${body}}`;
  refuseEncrypted(body);
  let first: string | Unresolved | undefined;
  let end = -1;
  do {
    const start = end + 1;
    // A colon at the start is a name, as in ${:}.
    end = findOutsideBraces(body, ',:', body[start] === ':' ? start + 1 : start);
    const name = expand(body.slice(start, end).trim(), resolution, depth);
    const value = typeof name === 'string' ? valueOf(name, resolution, depth) : undefined;
    if (value !== undefined) return value;
    first ??= name;
  } while (body[end] === ',');

  if (body[end] === ':') {
    // As in a property's value, $$ is an escape only beside an expression.
    const fallback = body.slice(end + 1);
    return fallback.includes('${') ? expand(fallback, resolution, depth) : fallback;
  }
  return typeof first === 'string' ? { reason: `\${${body}} has no value. ${remedyFor(first)}` } : first;
}

function valueOf(name: string, resolution: Resolution, depth: number): string | undefined {
  if (++resolution.lookups > MAX_LOOKUPS) throw tooLarge(`takes more than ${MAX_LOOKUPS} look-ups`);
  const value = lookUp(name, resolution);
  if (!value?.includes('${')) return value;

  const { open } = resolution;
  if (open.includes(name)) throw circularProperties(open, name);
  open.push(name);
  const expanded = expand(value, resolution, depth);
  open.pop();
  // A value such as a password may merely look like an expression.
  return typeof expanded === 'string' ? expanded : value;
}

function lookUp(name: string, { properties, environment }: Resolution): string | undefined {
  if (name === '/' || name === ':') return name;
  const variable = (key: string): string | undefined =>
    Object.hasOwn(environment, key) ? environment[key] : undefined;
  return (
    properties.get(name) ??
    variable(name.replace(/[^A-Za-z0-9]/gu, '_').toUpperCase()) ??
    (name.startsWith('env.') ? variable(name.slice('env.'.length)) : undefined)
  );
}

/** The index of the first of `characters` that no braces enclose, or the text's length. */
function findOutsideBraces(text: string, characters: string, start: number): number {
  let open = 0;
  for (let index = start; index < text.length; index++) {
    const character = text.charAt(index);
    if (open === 0 && characters.includes(character)) return index;
    if (character === '{') open++;
    else if (character === '}') open--;
  }
  return text.length;
}

/** Read as a name with a default, these would quietly give a wrong secret. */
function refuseEncrypted(body: string): void {
  const prefix = /^(VAULT|ENC)::/.exec(body)?.[1];
  if (prefix === undefined) return;
  const kind = prefix === 'VAULT' ? 'a vault expression' : 'an encrypted expression';
  throw new OperationError(
    `\${${prefix}::…} is ${kind}, which Reeve cannot decrypt. ` +
      'Encrypt the secret with bin/encrypt.sh, or pass it in the environment and write ${env.NAME}.',
  );
}

function remedyFor(name: string): string {
  if (name === '') return 'Put the name of a property between the braces.';
  if (name.startsWith('env.')) {
    return `Start the host with ${name.slice('env.'.length)} in its environment, or with -D${name}=VALUE.`;
  }
  const remedy = `Start the host with -D${name}=VALUE, or give a default: \${${name}:VALUE}.`;
  return /^[A-Z_]+$/.test(name) ? `${remedy} To leave it to a shell, write $\${${name}}.` : remedy;
}

/** `name` was met again while the values of `open` were being worked out. */
export function circularProperties(open: readonly string[], name: string): OperationError {
  const circle = [...open.slice(open.indexOf(name)), name].join(' -> ');
  return new OperationError(`Properties refer to each other in a circle: ${circle}. Give one a plain value.`);
}

function tooLarge(fault: string): OperationError {
  return new OperationError(`An expression ${fault}. Simplify it, or the properties that it uses.`);
}
