import { namesSecret, shown } from '../diff/masking.ts';
import type { ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { toJson } from './json.ts';
import {
  Expression,
  field,
  isList,
  isObject,
  Property,
  TypeValue,
  type Value,
  type ValueObject,
} from './value.ts';

export type Definitions = Readonly<Record<string, ValueDefinition>>;

const INT_RANGE = [-(2 ** 31), 2 ** 31 - 1] as const;
const LONG_RANGE = [-(2n ** 63n), 2n ** 63n - 1n] as const;

/**
 * Converts a value to its declared type, and refuses one that does not fit. Defaults are not filled
 * in. The declared type UNDEFINED takes any value as it is.
 */
export function conform(value: Value, definition: ValueDefinition, name: string): Value {
  if (value === null) {
    if (isRequired(definition)) throw new OperationError(`'${name}' is required.`);
    return null;
  }
  if (definition.type === 'UNDEFINED' || definition.unconverted) return value;
  const refuse = (fault: string): never => {
    throw new OperationError(`${quote(value, name, definition)} is not valid for '${name}': ${fault}.`);
  };

  const expression = asExpression(value, definition);
  if (expression) return definition.expressions ? expression : refuse('it takes no expression');
  const typed = convert(value, definition, name) ?? refuse(`it must be ${expected(definition)}`);
  const fault = boundsFault(typed, definition) ?? definition.check?.(typed);
  return fault === undefined ? typed : refuse(fault.replace(/\.$/, ''));
}

/** Conforms the declared fields of an object. The result has no undefined and no undeclared ones. */
export function conformFields(values: ValueObject, definitions: Definitions, prefix = ''): ValueObject {
  const fault = presenceFault(values, definitions, prefix);
  if (fault !== undefined) throw new OperationError(`${fault}.`);
  return Object.fromEntries(
    Object.entries(definitions)
      .filter(([name]) => field(values, name) !== null)
      .map(([name, definition]) => [name, conform(field(values, name), definition, prefix + name)]),
  );
}

/** Names a required field that is missing, or two alternatives that are both set. */
export function presenceFault(
  values: ValueObject,
  definitions: Definitions,
  prefix = '',
): string | undefined {
  const isSet = (name: string): boolean => field(values, name) !== null;
  for (const [name, { required, default: fallback, alternatives = [] }] of Object.entries(definitions)) {
    const rival = alternatives.find((other) => other !== name && isSet(other));
    if (isSet(name) && rival) return `'${prefix}${name}' and '${prefix}${rival}' cannot both be set`;
    if (required && fallback === undefined && !isSet(name) && !rival) {
      return `${[name, ...alternatives].map((each) => `'${prefix}${each}'`).join(' or ')} is required`;
    }
  }
  return undefined;
}

/** Whether a value must be given whatever its siblings are. */
export function isRequired(definition: ValueDefinition): boolean {
  return definition.required === true && definition.default === undefined && !definition.alternatives?.length;
}

/** The least length of a string or a list. A required string cannot be empty. */
export function leastLength(definition: ValueDefinition): number {
  return definition.min ?? (definition.required && definition.type === 'STRING' ? 1 : 0);
}

/** The fields of an object, a property, or a list of either with one field each. */
export function entriesOf(value: Value): (readonly [string, Value])[] | undefined {
  if (value instanceof Property) return [[value.name, value.value]];
  if (isObject(value)) return Object.entries(value);
  if (!isList(value)) return undefined;
  const items = value.map((item) => (isList(item) ? undefined : entriesOf(item)));
  return items.every((item) => item?.length === 1) ? items.flatMap((item) => item ?? []) : undefined;
}

/** Where no expression is allowed, `${…}` in a string is only text. */
function asExpression(value: Value, definition: ValueDefinition): Expression | undefined {
  if (value instanceof Expression) return value;
  if (typeof value !== 'string' || (definition.type === 'STRING' && !definition.expressions))
    return undefined;
  const opening = value.indexOf('${');
  return opening >= 0 && value.lastIndexOf('}') > opening ? new Expression(value) : undefined;
}

function convert(value: Value, definition: ValueDefinition, name: string): Value | undefined {
  const text = value === null || typeof value === 'object' ? undefined : String(value);
  switch (definition.type) {
    case 'STRING':
    case 'EXPRESSION':
      return text !== undefined && definition.allowed ? spelling(text, definition.allowed) : text;
    case 'BOOLEAN':
      return text !== undefined && /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
    case 'INT': {
      const whole = wholeNumber(text, INT_RANGE);
      return whole === undefined ? undefined : Number(whole);
    }
    case 'LONG':
    case 'BIG_INTEGER':
      return wholeNumber(text, LONG_RANGE);
    case 'DOUBLE':
    case 'BIG_DECIMAL':
      return text?.trim() && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'BYTES':
      return value instanceof Uint8Array ? value : undefined;
    case 'TYPE':
      return value instanceof TypeValue ? value : undefined;
    case 'LIST': {
      const list = isObject(value) && definition.items?.fields ? [value] : value;
      if (!isList(list)) return undefined;
      return list.map((item, index) => conformItem(item, definition, `${name}[${index}]`));
    }
    case 'PROPERTY': {
      const [entry, second] = entriesOf(value) ?? [];
      if (!entry || second) return undefined;
      return new Property(entry[0], conformItem(entry[1], definition, `${name}.${entry[0]}`));
    }
    default:
      return convertObject(value, definition, name);
  }
}

function convertObject(value: Value, definition: ValueDefinition, name: string): ValueObject | undefined {
  const entries = entriesOf(value);
  if (!entries) return undefined;
  const { fields } = definition;
  if (!fields) {
    return Object.fromEntries(
      entries.map(([key, item]) => [key, conformItem(item, definition, `${name}.${key}`)]),
    );
  }
  const stray = entries.find(([key, item]) => item !== null && !Object.hasOwn(fields, key));
  if (stray) {
    throw new OperationError(
      `'${name}' has no field '${stray[0]}'. It has: ${Object.keys(fields).join(', ')}.`,
    );
  }
  return conformFields(Object.fromEntries(entries), fields, `${name}.`);
}

function conformItem(item: Value, { type, items }: ValueDefinition, name: string): Value {
  if (!items) return item;
  if (item === null && type === 'LIST') throw new OperationError(`'${name}' cannot be undefined.`);
  return conform(item, items, name);
}

function spelling(text: string, allowed: readonly string[]): string | undefined {
  return allowed.includes(text) ? text : allowed.find((word) => word.toLowerCase() === text.toLowerCase());
}

function wholeNumber(
  text: string | undefined,
  [least, most]: readonly [number | bigint, number | bigint],
): bigint | undefined {
  const digits = /^([+-]?\d{1,30})(\.0+)?$/.exec(text?.trim() ?? '')?.[1];
  if (digits === undefined) return undefined;
  const whole = BigInt(digits);
  return whole >= least && whole <= most ? whole : undefined;
}

function boundsFault(value: Value, definition: ValueDefinition): string | undefined {
  const { min = -Infinity, max = Infinity } = definition;
  if (typeof value === 'number' || typeof value === 'bigint') {
    if (value < min) return `it must be at least ${min}`;
    return value > max ? `it must be at most ${max}` : undefined;
  }
  if (typeof value !== 'string' && !isList(value) && !(value instanceof Uint8Array)) return undefined;
  const least = leastLength(definition);
  if (value.length < least)
    return least === 1 ? 'it cannot be empty' : `its length must be at least ${least}`;
  return value.length > max ? `its length must be at most ${max}` : undefined;
}

function expected({ type, allowed }: ValueDefinition): string {
  if (allowed) return `one of ${allowed.join(', ')}`;
  const phrases: Partial<Record<typeof type, string>> = {
    BOOLEAN: 'true or false',
    BYTES: 'bytes',
    DOUBLE: 'a number',
    INT: 'a whole number of at most 32 bits',
    LONG: 'a whole number of at most 64 bits',
    OBJECT: 'an object',
  };
  return phrases[type] ?? `a ${type.toLowerCase()}`;
}

/** Messages reach logs, so they hold no secret and no long value. */
function quote(value: Value, name: string, definition: ValueDefinition): string {
  if (holdsSecret(definition) || namesSecret(name)) return 'The value';
  const plain = value instanceof Expression ? value.text : value;
  const text = toJson(plain instanceof Uint8Array ? plain : shown(plain, name, definition));
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

function holdsSecret({ sensitive, items, fields = {} }: ValueDefinition): boolean {
  return sensitive === true || [...(items ? [items] : []), ...Object.values(fields)].some(holdsSecret);
}
