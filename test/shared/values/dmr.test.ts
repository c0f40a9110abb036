import { expect, test } from 'vitest';
import { fromDmr } from '../../../shared/values/dmr/decode.ts';
import { toDmr } from '../../../shared/values/dmr/encode.ts';
import { Expression, Property, TypeValue } from '../../../shared/values/value.ts';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const ALL = {
  numbers: [0, -1, 2 ** 31 - 1, 0n, -(2n ** 63n), 0.5, 2 ** 40],
  texts: ['', 'é\0€😀', '😀'.repeat(20_000)],
  others: [null, true, false, new Uint8Array([0, 255]), new Expression('${a}'), new TypeValue('LONG')],
  ['__proto__']: new Property('a', { b: [] }),
};

test('every kind of value comes back with its type', () => {
  expect(fromDmr(toDmr(ALL))).toStrictEqual(ALL);
});

test('text is encoded as Java does it', () => {
  expect(toDmr({ a: '\0😀' })).toEqual(hex('6f 00000001 0001 61 73 0008 c080 eda0bd edb880'));
});

test.each([
  ['69 00000002 ff00', '-256'],
  ['64 0003 312e30', '1.0'],
  ['44 7ff8000000000000', 'NaN'],
])('%s, which no number holds, is the text %s', (bytes, text) => {
  expect(fromDmr(hex(bytes))).toBe(text);
});

test('bytes that are cut short or of no type are refused', () => {
  const bytes = toDmr({ ...ALL, texts: ['é€'] });
  for (let length = 0; length < bytes.length; length++)
    expect(() => fromDmr(bytes.subarray(0, length))).toThrow('cut short');
  expect(() => fromDmr(hex('6c ffffffff'))).toThrow('cut short');
  expect(() => fromDmr(hex('7b'))).toThrow('names no type');
});
