import { formatAddress } from '../model/address.ts';
import type { AttributeDefinition, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { MAX_NESTING } from '../values/json.ts';
import { field, isList, isObject, type Value } from '../values/value.ts';
import { attributeNamed, visibleAttributes } from './attributes.ts';
import { choices } from './errors.ts';
import type { Declaration } from './places.ts';

/** An attribute, or a part of one such as `file.path` or `client-mappings[0].source-network`. */
export interface AttributePath {
  readonly name: string;
  readonly attribute: AttributeDefinition;
  /** The fields and indexes that lead from the attribute to the part. */
  readonly steps: readonly Step[];
  /** The path and its resource, for messages. */
  readonly subject: string;
}

type Step = string | number;

const STEP = /\.([^.[\]]+)|\[(-?\d{1,9})\]/gy;
const APPEND = -1;

export function attributePath(declaration: Declaration, text: string): AttributePath {
  const subject = `'${text}' of ${formatAddress(declaration.address)}`;
  const isWhole = visibleAttributes(declaration.definition).some(([name]) => name === text);
  const name = isWhole ? text : (/^[^.[]+/.exec(text)?.[0] ?? text);
  const attribute = attributeNamed(declaration, name);
  const matches = [...text.slice(name.length).matchAll(STEP)];
  if (name + matches.map(([whole]) => whole).join('') !== text || matches.length > MAX_NESTING) {
    throw new OperationError(`${subject} is not a path. Write ${name}.FIELD or ${name}[INDEX].`);
  }
  return { name, attribute, subject, steps: matches.map(([, key, index]) => key ?? Number(index)) };
}

/** What the part must be like. Nothing is declared for the inside of a free-form value. */
export function partDefinition(path: AttributePath): ValueDefinition | undefined {
  return path.steps.reduce<ValueDefinition | undefined>(
    (outer, step) => innerDefinition(path, outer, step),
    path.attribute,
  );
}

/** The part of the attribute's value. A declared field may be undefined; a key or an index must be there. */
export function partOf(path: AttributePath, whole: Value): Value {
  let value = whole;
  let definition: ValueDefinition | undefined = path.attribute;
  for (const step of path.steps) {
    const inner = innerDefinition(path, definition, step);
    if (typeof step === 'number') {
      if (!isList(value) || value[step] === undefined) throw noItem(path, value, step);
      value = value[step];
    } else {
      const keys = isObject(value) ? Object.keys(value) : [];
      if (!definition?.fields && !keys.includes(step)) throw noField(path, step, keys);
      value = field(value, step);
    }
    definition = inner;
  }
  return value;
}

/** The attribute's value with the part replaced. A list has no gaps, so an undefined item leaves it. */
export function withPart(path: AttributePath, whole: Value, part: Value): Value {
  partDefinition(path);
  const replace = (value: Value, [step, ...rest]: readonly Step[]): Value => {
    if (step === undefined) return part;
    if (typeof step === 'string') {
      if (value === null && part === null) return null;
      return { ...(isObject(value) && value), [step]: replace(field(value, step), rest) };
    }
    const items = isList(value) ? value : [];
    const index = step === APPEND ? items.length : step;
    if (index < 0 || index > items.length) throw noItem(path, value, step);
    const item = replace(items[index] ?? null, rest);
    return items.toSpliced(index, 1, ...(item === null ? [] : [item]));
  };
  return replace(whole, path.steps);
}

export function noItem({ subject }: AttributePath, list: Value, index: number): OperationError {
  const size = isList(list) ? list.length : 0;
  return new OperationError(`${subject}: there is no index ${index} in a list of ${size}. The first is 0.`);
}

function innerDefinition(
  path: AttributePath,
  outer: ValueDefinition | undefined,
  step: Step,
): ValueDefinition | undefined {
  if (!outer) return undefined;
  const isIndex = typeof step === 'number';
  if (outer.type !== (isIndex ? 'LIST' : 'OBJECT')) {
    const part = isIndex
      ? `item ${step}`
      : `field '${step}'. A key with a dot in it needs map-get or map-put`;
    throw new OperationError(`${path.subject}: a value of type ${outer.type} has no ${part}.`);
  }
  if (isIndex || !outer.fields) return outer.items;
  if (Object.hasOwn(outer.fields, step)) return outer.fields[step];
  throw noField(path, step, Object.keys(outer.fields));
}

function noField({ subject }: AttributePath, name: string, others: readonly string[]): OperationError {
  return new OperationError(`${subject}: there is no field '${name}'. ${choices(others)}`);
}
