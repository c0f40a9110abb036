import type { OperationDefinition, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { conform, entriesOf } from '../values/conform.ts';
import { Expression, field, isList, sameValue, type Value, type ValueObject } from '../values/value.ts';
import { readResource } from './reads.ts';

type Condition = readonly [name: string, wanted: Value];

export const QUERY: OperationDefinition = {
  description: 'Reads the resource if it meets conditions. Under a wildcard, those that do not are left out.',
  kind: 'read',
  parameters: {
    select: {
      type: 'LIST',
      description: 'The attributes and types of children to read. Undefined ones are left out.',
      items: { type: 'STRING', description: 'A name.' },
    },
    where: {
      type: 'OBJECT',
      description: 'The value that each of these attributes must have.',
      expressions: true,
      unconverted: true,
      items: { type: 'STRING', description: 'A value, or undefined.' },
    },
    operator: {
      type: 'STRING',
      description: 'Whether all the conditions must hold, or one.',
      allowed: ['AND', 'OR'],
      default: 'AND',
    },
  },
  reply: {
    type: 'LIST',
    description: 'What was read.',
    items: { type: 'OBJECT', description: 'A resource.' },
  },
  run: async (place, parameters) => ({ result: await query(place, parameters) }),
};

async function query(place: Place, { select, where = null, operator }: ValueObject): Promise<Value> {
  const conditions = conditionsOf(where);
  const needed = isList(select) ? [...select, ...conditions.map(([name]) => name)] : undefined;
  const read = await readResource(place, { 'include-runtime': true, 'include-defaults': true }, needed);
  const verdicts = conditions.map((condition) => holds(condition, read));
  const anyWillDo = operator === 'OR' && verdicts.length > 0;
  if (anyWillDo ? !verdicts.includes(true) : verdicts.includes(false)) return null;
  if (!isList(select)) return read;

  const names = select
    .filter((name) => typeof name === 'string')
    .filter((name) => field(read, name) !== null);
  return names.length > 0 ? Object.fromEntries(names.map((name) => [name, field(read, name)])) : null;
}

/** Takes `{a=b}`, `[(a=b)]` and `[a,b]`. */
export function conditionsOf(where: Value): Condition[] {
  if (where === null) return [];
  const conditions = entriesOf(where) ?? (isList(where) ? paired(where) : undefined);
  const isPlain = ([, value]: Condition): boolean =>
    value === null || typeof value !== 'object' || value instanceof Expression;
  if (conditions?.every(isPlain)) return conditions;
  throw new OperationError(`'where' must give attributes plain values, as in where={group=main}.`);
}

function paired(items: readonly Value[]): Condition[] | undefined {
  const pairs = items.flatMap((name, index): Condition[] =>
    index % 2 === 0 && typeof name === 'string' ? [[name, items[index + 1] ?? null]] : [],
  );
  return pairs.length * 2 === items.length ? pairs : undefined;
}

/** The CLI sends every value as text, so the wanted one takes the type of what was read. */
function holds([name, wanted]: Condition, read: ValueObject): boolean {
  const actual = field(read, name);
  if (actual === null) return wanted === null || wanted === 'undefined';
  if (wanted === null || wanted === 'undefined') return false;
  const text = wanted instanceof Expression ? wanted.text : conform(wanted, ofType('STRING'), name);
  if (actual instanceof Expression) return actual.text === text;
  if (typeof actual === 'boolean') return typeof text === 'string' && text.toLowerCase() === String(actual);
  if (typeof actual !== 'number' && typeof actual !== 'bigint') return sameValue(actual, text);
  if (typeof text === 'string' && text.includes('${')) return false;
  return actual === conform(text, ofType(typeof actual === 'bigint' ? 'LONG' : 'DOUBLE'), `where.${name}`);
}

function ofType(type: ValueDefinition['type']): ValueDefinition {
  return { type, description: 'A value to compare with.' };
}
