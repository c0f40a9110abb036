import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OperationError } from '../../../shared/model/operation.ts';
import { conform } from '../../../shared/values/conform.ts';
import { fromJson } from '../../../shared/values/json.ts';
import { Expression, Property, sameValue, VALUE_TYPES } from '../../../shared/values/value.ts';

const STRING = { type: 'STRING' };
const PORT = { type: 'INT', min: 0, max: 65535, expressions: true };
const MAP = { type: 'OBJECT', items: { type: 'STRING', expressions: true } };
const SOURCE = {
  type: 'OBJECT',
  fields: {
    host: { type: 'STRING', required: true, alternatives: ['file'] },
    file: { type: 'STRING', required: true, alternatives: ['host'] },
    port: PORT,
  },
};

test.each([
  ['08', PORT, 8],
  ['+3', PORT, 3],
  [80n, PORT, 80],
  ['${port:80}', PORT, new Expression('${port:80}')],
  ['9007199254740993', { type: 'LONG' }, 9007199254740993n],
  ['TRUE', { type: 'BOOLEAN' }, true],
  ['0.5', { type: 'DOUBLE' }, 0.5],
  [8, STRING, '8'],
  ['${only text}', STRING, '${only text}'],
  ['a${b', { ...STRING, expressions: true }, 'a${b'],
  ['sun', { ...STRING, allowed: ['SUN', 'IBM'] }, 'SUN'],
  [[{ A: 1 }, new Property('B', '${b}')], MAP, { A: '1', B: new Expression('${b}') }],
  [{ host: 'db', port: '5432', file: null }, SOURCE, { host: 'db', port: 5432 }],
  [{ file: 'f' }, { type: 'LIST', items: SOURCE }, [{ file: 'f' }]],
  [null, PORT, null],
])('%o is converted', (value, definition, expected) => {
  expect(conform(value, definition, 'x')).toStrictEqual(expected);
});

test.each([
  ['eighty', PORT, `"eighty" is not valid for 'x': it must be a whole number`],
  ['', PORT, 'a whole number'],
  ['0x10', PORT, 'a whole number'],
  [1.5, PORT, 'a whole number'],
  [true, PORT, 'a whole number'],
  [3_000_000_000n, { type: 'INT' }, '32 bits'],
  [65536, PORT, 'at most 65535'],
  [-1, PORT, 'at least 0'],
  ['yes', { type: 'BOOLEAN' }, 'true or false'],
  [0, { type: 'BOOLEAN' }, 'true or false'],
  ['${flag}', { type: 'BOOLEAN' }, 'takes no expression'],
  [new Expression('${a}'), STRING, 'takes no expression'],
  [[1], STRING, 'a string'],
  ['', { ...STRING, required: true }, 'cannot be empty'],
  [null, { ...STRING, required: true }, "'x' is required"],
  ['c', { ...STRING, allowed: ['a', 'b'] }, 'one of a, b'],
  ['odd', { ...STRING, check: () => 'it is odd' }, 'it is odd.'],
  ['-ea', { type: 'LIST', items: STRING }, 'a list'],
  [['a', null], { type: 'LIST', items: STRING }, "'x[1]' cannot be undefined"],
  [['A', '1'], MAP, 'an object'],
  [{ port: 1 }, SOURCE, "'x.host' or 'x.file' is required"],
  [{ host: 'a', file: 'b' }, SOURCE, 'cannot both be set'],
  [{ host: 'a', prot: 1 }, SOURCE, "no field 'prot'. It has: host, file, port."],
])('%o is refused', (value, definition, message) => {
  expect(() => conform(value, definition, 'x')).toThrow(message);
});

test('a refusal does not show a secret, even one inside the value', () => {
  const account = { type: 'OBJECT', fields: { password: { ...STRING, sensitive: true } }, check: () => 'no' };
  expect(() => conform({ password: 'hunter2' }, account, 'x')).toThrow("The value is not valid for 'x'");
});

test('a key named __proto__ is a key like any other', () => {
  expect(Object.entries(conform(fromJson('{"__proto__":1}'), MAP, 'x'))).toEqual([['__proto__', '1']]);
});

test('a number and its text conform alike', () => {
  fc.assert(
    fc.property(fc.integer(), (n) => conform(String(n), { type: 'INT' }, 'x') === n),
    { seed: 3 },
  );
});

test('any value is refused, or becomes one that conforms as it is', () => {
  const simple = fc.record({ type: fc.constantFrom(...VALUE_TYPES), expressions: fc.boolean() });
  const definition = fc.oneof(simple, fc.constantFrom(PORT, MAP, SOURCE, { type: 'LIST', items: PORT }));
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.bigInt(), fc.constantFrom('${a}', '7', 'false'));
  const attempt = (given, declared) => {
    try {
      return conform(given, declared, 'x');
    } catch (error) {
      if (error instanceof OperationError) return null;
      throw error;
    }
  };
  fc.assert(
    fc.property(value, definition, (given, declared) => {
      const once = attempt(given, declared);
      return sameValue(conform(once, declared, 'x'), once);
    }),
    { seed: 4, numRuns: 2000 },
  );
});
