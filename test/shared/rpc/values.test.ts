import fc from 'fast-check';
import { expect, test } from 'vitest';
import { managementDefinition } from '../../../shared/management/messages.ts';
import { fromWire, toWire } from '../../../shared/rpc/values.ts';
import { MAX_NESTING } from '../../../shared/values/json.ts';
import { Expression, Property, TypeValue, VALUE_TYPES } from '../../../shared/values/value.ts';

function travelled(value) {
  const { requestSerialize, requestDeserialize } = managementDefinition().Execute;
  return fromWire(requestDeserialize(requestSerialize({ request: toWire(value) })).request);
}

const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.constantFrom('', '__proto__', 'constructor', '\ufeffa'),
);
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false, 0, 0n, 2 ** 31),
    fc.integer(),
    fc.double(),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    text,
    fc.uint8Array(),
    text.map((written) => new Expression(written)),
    fc.constantFrom(...VALUE_TYPES).map((type) => new TypeValue(type)),
    fc.tuple(text, tie('value')).map(([name, value]) => new Property(name, value)),
    fc.array(tie('value')),
    fc.array(fc.tuple(text, tie('value'))).map(Object.fromEntries),
  ),
}));

test('every value survives the wire', () => {
  fc.assert(
    fc.property(anyValue, (value) => void expect(travelled(value)).toEqual(value)),
    { seed: 1, numRuns: 500 },
  );
});

test('the deepest value that a user may send fits inside an answer', () => {
  const deep = Array.from({ length: MAX_NESTING + 50 }).reduce((inner) => ({ inner }), 1);
  expect(travelled(deep)).toEqual(deep);
});

test('a number past 64 bits keeps its digits', () => {
  expect(travelled(2n ** 64n)).toBe('18446744073709551616');
});
