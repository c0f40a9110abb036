import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromText } from '../../../shared/values/read-text.ts';
import { toText } from '../../../shared/values/text.ts';
import { Expression, Property, sameValue, TypeValue } from '../../../shared/values/value.ts';

const text = fc.string({ unit: fc.constantFrom('a', '"', '\\', '\n', ' ', '=>', '}', 'é', '😀') });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.constantFrom(null, true, false, 1.5, new TypeValue('INT')),
      fc.integer(),
      fc.bigInt(-99n, 2n ** 62n),
      text,
    ),
    text.map((it) => new Expression(it)),
    fc.uint8Array(),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.tuple(text, tie('value')).map((pair) => new Property(...pair)),
    fc.array(fc.tuple(text, tie('value')), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

test('any value reads back from its text', () => {
  fc.assert(
    fc.property(value, (original) => sameValue(fromText(toText(original)), original)),
    { seed: 7, numRuns: 500 },
  );
});

test.each(['{"a" => }', '{"a" => 1} x', '"open', '['.repeat(200)])(
  '%s is refused with its place',
  (broken) => {
    expect(() => fromText(broken)).toThrow(/at character \d+/);
  },
);
