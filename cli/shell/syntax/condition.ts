import type { Scanner } from './scanner.ts';

export type Comparator = '==' | '!=' | '<=' | '>=' | '~=' | '<' | '>';

export type Condition =
  | { readonly kind: 'all' | 'any'; readonly parts: readonly Condition[] }
  | {
      readonly kind: 'comparison';
      readonly left: string;
      readonly comparator: Comparator;
      readonly right: string;
    };

const COMPARATORS: readonly Comparator[] = ['==', '!=', '<=', '>=', '~=', '<', '>'];
const MAX_DEPTH = 100;

/** Reads a condition, in which `&&` binds more tightly than `||`. Its operands stay as they were typed. */
export function parseCondition(scanner: Scanner, depth = 0): Condition {
  return joined('any', '||', scanner, () => joined('all', '&&', scanner, () => parseTerm(scanner, depth)));
}

function joined(
  kind: 'all' | 'any',
  operator: string,
  scanner: Scanner,
  parsePart: () => Condition,
): Condition {
  const first = parsePart();
  const parts = [first];
  while (scanner.take(operator)) parts.push(parsePart());
  return parts.length > 1 ? { kind, parts } : first;
}

function parseTerm(scanner: Scanner, depth: number): Condition {
  if (scanner.take('(')) {
    if (depth >= MAX_DEPTH) scanner.fail(`The condition is nested more than ${MAX_DEPTH} levels deep`);
    const inner = parseCondition(scanner, depth + 1);
    scanner.expect(')', `'&&', '||' or ')'`);
    return inner;
  }
  const left = parseOperand(scanner, /[\s()=!<>~&|]/);
  const comparator = COMPARATORS.find((known) => scanner.take(known));
  if (!comparator) return scanner.fail(`Expected one of ${COMPARATORS.join(' ')}`);
  return { kind: 'comparison', left, comparator, right: parseOperand(scanner, /[\s)&|]/) };
}

function parseOperand(scanner: Scanner, stop: RegExp): string {
  const prefix = scanner.match(/^expression\s+(?=")/) ?? '';
  const operand = scanner.stretch(stop).rest;
  return operand === '' ? scanner.fail('Expected a path or a value') : prefix + operand;
}
