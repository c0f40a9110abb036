import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readProperties, withProperty } from '../../../shared/files/properties.ts';

const read = (text) => Object.fromEntries(readProperties(Buffer.from(text), 'app.properties'));
const set = (text, key, value) => Buffer.from(withProperty(Buffer.from(text), key, value)).toString();

test.each([
  ['a=1\nb:2\nc 3\n  d \t= 4 \ne', { a: '1', b: '2', c: '3', d: '4 ', e: '' }],
  ['# a=1\\\n  ! b=2\n\nc=#3', { c: '#3' }],
  ['a=one, \\\r\n    two, \\\r  # three', { a: 'one, two, # three' }],
  ['a=1\\\\\nb=2\\\n\nc=3\\', { a: '1\\', b: '2', c: '3' }],
  ['a\\ b\\=c\\:==d', { 'a b=c:': '=d' }],
  ['a=\\u00e9\\t\\n\\q\\u00\\\n41', { a: 'é\t\nqA' }],
  ['a=1\na=2\n=3', { a: '2', '': '3' }],
  ['\uFEFFa=1', { a: '1' }],
])('%j reads as Java reads it', (text, expected) => {
  expect(read(text)).toEqual(expected);
});

test('a Windows path that looks like an escape is refused with its line', () => {
  expect(() => read('a=1\nhome=C:\\users')).toThrow('app.properties:2: \\u needs four hex digits');
});

test('setting a key changes its own lines and no others', () => {
  expect(set('# top\r\n a = 1\\\r\n  1\r\nb=2', 'a', 'x')).toBe('# top\r\n a=x\r\nb=2');
  expect(set('# top\r\nb=2', 'a', 'x')).toBe('# top\r\nb=2\r\na=x\r\n');
});

test('any key and value survive in any file, and so do the others', () => {
  const syntax = fc.constantFrom('a', 'b', 'é', '=', ':', ' ', '\\', '\n', '\r', '\r\n', '#', '!');
  const anyText = fc.oneof(
    fc.string({ unit: syntax }),
    fc.string({ unit: 'binary' }),
    fc.constant('__proto__'),
  );
  const encoding = fc.constantFrom('utf8', 'latin1', 'utf16le');
  const property = fc.property(
    fc.string({ unit: syntax }),
    encoding,
    anyText,
    anyText,
    (file, form, key, value) => {
      const bytes = Buffer.from(`#\n${file}`, form);
      const expected = new Map(readProperties(bytes, 'before')).set(key, value);
      expect(readProperties(withProperty(bytes, key, value), 'after')).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 2, numRuns: 2000 });
});
