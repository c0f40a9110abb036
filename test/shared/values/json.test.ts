import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { fromJson, MAX_NESTING, toJson } from '../../../shared/values/json.ts';
import { Expression, Property, sameValue, TypeValue, VALUE_TYPES } from '../../../shared/values/value.ts';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', '"', '\\', '12', 'a\\"1'));
const long = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).filter((n) => BigInt.asIntN(32, n) !== n);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, false),
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    long,
    text,
    fc.uint8Array(),
    text.map((content) => new Expression(content)),
    fc.constantFrom(...VALUE_TYPES).map((type) => new TypeValue(type)),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(text, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

test('every value comes back from its JSON with its type, compact or pretty', () => {
  fc.assert(
    fc.property(value, fc.boolean(), (original, pretty) =>
      sameValue(fromJson(toJson(original, pretty)), original),
    ),
    { seed: 1, numRuns: 500 },
  );
});

test('damaged JSON is read or refused, and never crashes', () => {
  fc.assert(
    fc.property(
      value,
      fc.nat(),
      fc.constantFrom('', '"', '\\', '{', ']', '0', 'e999', '-'),
      (original, at, junk) => {
        const json = toJson(original);
        const cut = at % json.length;
        try {
          fromJson(json.slice(0, cut) + junk + json.slice(cut + 1));
          return true;
        } catch (error) {
          return error instanceof Refusal;
        }
      },
    ),
    { seed: 2, numRuns: 500 },
  );
});

test('a whole number beyond an INT is a LONG with every digit', () => {
  expect(fromJson('[2147483647, 2147483648, 9223372036854775807, 1.5, 1e3]')).toEqual([
    2147483647,
    2147483648n,
    9223372036854775807n,
    1.5,
    1000,
  ]);
});

test('a number that would lose digits is kept as it was written', () => {
  expect(fromJson('[1.10, 9223372036854775808, 1e999]')).toEqual(['1.10', '9223372036854775808', '1e999']);
});

test('a string may hold line breaks and tabs as they stand', () => {
  expect(fromJson('{\n\t"a\\"": "x\n\ty"\n}')).toEqual({ 'a"': 'x\n\ty' });
});

test('JSON is spaced as WildFly spaces it', () => {
  const response = { outcome: 'success', result: [new Property('host', 'a'), 5n] };
  expect(toJson(response)).toBe('{"outcome" : "success", "result" : [{ "host" : "a" },5]}');
  expect(toJson(response, true)).toBe(
    '{\n    "outcome" : "success",\n    "result" : [\n        {\n            "host" : "a"\n        },\n        5\n    ]\n}',
  );
});

test('a byte order mark is passed over', () => {
  expect(fromJson('\uFEFF{"a":1}')).toEqual({ a: 1 });
});

test('nesting is refused just past the limit, and far past it', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
  expect(toJson(fromJson(nested(MAX_NESTING)))).toBe(nested(MAX_NESTING));
  expect(() => fromJson(nested(MAX_NESTING + 1))).toThrow('more than 100 levels');
  expect(() => fromJson(nested(200_000))).toThrow('more than 100 levels');
});

test('megabytes of bytes and of escapes are read', () => {
  const big = { bytes: new Uint8Array(6_000_000).fill(7), lines: '\n'.repeat(6_000_000) };
  expect(sameValue(fromJson(toJson(big)), big)).toBe(true);
});

test.each([
  ['{"BYTES_VALUE":"not base 64!"}', 'base 64'],
  ['{"EXPRESSION_VALUE":1}', 'must be a string'],
  ['{"TYPE_MODEL_VALUE":"TEXT"}', 'must be one of'],
  ['{"a":', 'not valid JSON'],
])('%s is refused', (json, message) => {
  expect(() => fromJson(json)).toThrow(message);
});
