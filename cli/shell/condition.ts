import { fromText } from '../../shared/values/read-text.ts';
import { isList, isObject, Property, sameValue, type Value } from '../../shared/values/value.ts';
import type { Expressions } from './expressions.ts';
import { matching } from './pattern.ts';
import type { Comparator, Condition } from './syntax/condition.ts';

/** As in WildFly, a comparison with a path that the response lacks is false, even that of `!=`. */
export function holds(condition: Condition, response: Value, expressions: Expressions): boolean {
  if (condition.kind !== 'comparison') {
    const partHolds = (part: Condition): boolean => holds(part, response, expressions);
    return condition.kind === 'all' ? condition.parts.every(partHolds) : condition.parts.some(partHolds);
  }
  const resolve = (operand: string): string =>
    operand.includes('"') ? expressions.inValue(operand) : expressions.inName(operand);
  const found = valueAt(response, resolve(condition.left));
  return found !== undefined && compare(found, condition.comparator, resolve(condition.right));
}

/** Follows `result.a[0].b`. A key may have dots of its own, as `result.java.home` does. */
function valueAt(value: Value, path: string): Value | undefined {
  if (path === '') return value;
  const [index, digits] = /^\[(\d+)\]\.?/.exec(path) ?? [];
  if (index !== undefined) {
    const item = isList(value) ? value[Number(digits)] : undefined;
    return item === undefined ? undefined : valueAt(item, path.slice(index.length));
  }
  for (const [key, inner] of membersOf(value)) {
    if (key === '' || !path.startsWith(key) || !/^([.[]|$)/.test(path.slice(key.length))) continue;
    const found = valueAt(inner, path.slice(key.length).replace(/^\./, ''));
    if (found !== undefined) return found;
  }
  return undefined;
}

function membersOf(value: Value): [string, Value][] {
  if (value instanceof Property) return [[value.name, value.value]];
  return isObject(value) ? Object.entries(value) : [];
}

function compare(found: Value, comparator: Comparator, operand: string): boolean {
  if (comparator === '~=') return typeof found === 'string' && matchesWhole(found, operand);
  const wanted = literal(operand);
  const order = orderOf(found, wanted);
  switch (comparator) {
    case '==':
      return order === 0 || sameValue(found, wanted);
    case '!=':
      return order !== 0 && !sameValue(found, wanted);
    case '<':
      return order < 0;
    case '<=':
      return order <= 0;
    case '>':
      return order > 0;
    case '>=':
      return order >= 0;
  }
}

/** NaN where the two have no order: the text "1" is not the number 1. */
function orderOf(a: Value, b: Value): number {
  const isNumber = (value: Value): value is number | bigint =>
    typeof value === 'number' || typeof value === 'bigint';
  if (isNumber(a) && isNumber(b)) return Number(a > b) - Number(a < b);
  if (typeof a === 'string' && typeof b === 'string') return Number(a > b) - Number(a < b);
  return NaN;
}

/** What is no value in the text form, such as `success`, is a string. */
function literal(operand: string): Value {
  try {
    return fromText(operand);
  } catch {
    return operand;
  }
}

/** WildFly strips a pattern's backslashes twice, so scripts write `\d` with up to four of them. */
function matchesWhole(text: string, operand: string): boolean {
  const pattern = operand.replace(/^"(.*)"$/s, '$1').replace(/\\{4}|\\{2}/g, '\\');
  return matching([text], pattern, { whole: true }).includes(true);
}
