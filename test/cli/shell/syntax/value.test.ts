import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scanner } from '../../../../cli/shell/syntax/scanner.ts';
import { parseObject, parseString, parseValue } from '../../../../cli/shell/syntax/value.ts';
import { toText } from '../../../../shared/values/text.ts';
import { Expression, Property, TypeValue, VALUE_TYPES } from '../../../../shared/values/value.ts';

const parse = (text) => parseValue(new Scanner(text));

test.each([
  ['20', 20],
  ['20L', 20n],
  ['3000000000', 3000000000n],
  ['007', '007'],
  ['1.10', '1.10'],
  ['99999999999999999999', '99999999999999999999'],
  ['undefined', null],
  ['"undefined"', 'undefined'],
  ['jdbc:h2:mem;A=1', 'jdbc:h2:mem;A=1'],
  ['two  words', 'two  words'],
  ['a\\,b', 'a,b'],
  ['"say \\"hi\\" \\\\ there\\n"', 'say "hi" \\ there\n'],
  ['expression "${a}"', new Expression('${a}')],
  ['[1, true, 2L, 1.5]', [1, true, 2n, 1.5]],
  ['[-ea, 1, true, ${a:b,c}]', ['-ea', '1', 'true', '${a:b,c}']],
  ['{a=1, b="two words", c=[x,y], d={e=f=g}}', { a: '1', b: 'two words', c: ['x', 'y'], d: { e: 'f=g' } }],
  ['{"a" => 1, "b" => undefined}', { a: 1, b: null }],
  ['{1=>true}', { 1: 'true' }],
  ['{a,b}', ['a', 'b']],
  ['[a=b]', [new Property('a', 'b')]],
  ['[("a" => 1)]', [new Property('a', 1)]],
  ['[{hash=bytes{0x01, -1, 12}}]', [{ hash: Uint8Array.of(1, 255, 12) }]],
])('%s is read as a value', (text, value) => {
  expect(parse(text)).toEqual(value);
});

test('__proto__ is a key like any other', () => {
  expect(Object.entries(parse('{__proto__={a=b}}'))).toEqual([['__proto__', { a: 'b' }]]);
});

test.each(['007', '10L', '{a=b}', '[1, 2]', '{"path":"a\\\\b"}', '"a" and "b"'])(
  '%s stays a string',
  (text) => {
    expect(parseString(new Scanner(text))).toBe(text);
  },
);

test('an object of one pair needs no braces', () => {
  expect(parseObject(new Scanner('a=b'))).toEqual({ a: 'b' });
});

test.each([
  ['[1,,2]', 'Expected a value at column 4'],
  ['{a=b', "Expected ',' or '}' at column 5"],
  ['{a=b,c}', 'Not every member has a name in the object at column 1'],
  ['["a]', 'A quote is never closed at column 2'],
  ['bytes{256}', 'Expected a byte such as 0x1f at column 7'],
  ['['.repeat(100_000), 'nested more than 100 levels deep at column 101'],
])('fault %# is refused with its column', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("the text form has WildFly's layout", () => {
  const hash = Uint8Array.from({ length: 9 }, (_, index) => index);
  expect(toText({ content: [{ hash }], size: 1n, address: [new Property('a', 'b')], none: {} })).toBe(`{
    "content" => [{"hash" => bytes {
        0x00, 0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x07,
        0x08
    }}],
    "size" => 1L,
    "address" => [("a" => "b")],
    "none" => {}
}`);
});

test('the text form of any value reads back as that value', () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        fc.constantFrom(null, true, false, ...VALUE_TYPES.map((type) => new TypeValue(type))),
        fc.integer(),
        fc.double({ noNaN: true, noDefaultInfinity: true }).filter((number) => !Object.is(number, -0)),
        fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
        text,
        text.map((inner) => new Expression(inner)),
        fc.uint8Array(),
      ),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
      fc.tuple(text, tie('value')).map(([name, inner]) => new Property(name, inner)),
    ),
  }));
  fc.assert(
    fc.property(value, (original) => void expect(parse(toText(original))).toEqual(original)),
    { seed: 1, numRuns: 1000 },
  );
});
