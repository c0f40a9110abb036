import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../../../shared/files/text.ts';

const TEXT = 'name=café €\r\n';
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16LE with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16BE with a mark', utf16be(`\uFEFF${TEXT}`)],
  ['UTF-16LE', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16BE', utf16be(TEXT)],
  ['UTF-8 with a stray byte', Buffer.from('name=caf\xC3\xA9 \x80\r\n', 'latin1')],
  ['Windows-1252', Buffer.from('name=caf\xE9 \x80\r\n', 'latin1')],
])('%s reads as the same text and is written back as it was', (_, bytes) => {
  const { text, encode } = decodeText(bytes);
  expect(text).toBe(TEXT);
  expect(Buffer.from(encode(text))).toEqual(bytes);
});

test('a declared encoding decides, even one with several bytes to a character', () => {
  expect(decodeText(Buffer.from('é'), 'ISO-8859-1').text).toBe('Ã©');
  const { text, encode } = decodeText(Buffer.from('3d93fa967b', 'hex'), 'Shift_JIS');
  expect(text).toBe('=日本');
  expect(Buffer.from(encode('本=')).toString('hex')).toBe('967b3d');
});

test('what an encoding cannot hold is refused, never mangled', () => {
  expect(() => decodeText(Buffer.from([0xe9])).encode('日')).toThrow('U+65E5 cannot be written in Latin-1');
  expect(() => decodeText(Buffer.from('a'), 'klingon')).toThrow('declares the encoding klingon');
  expect(() => decodeText(Buffer.from('fffe00003c000000', 'hex'))).toThrow('UTF-32');
  expect(() => decodeText(Buffer.from('fffe3c', 'hex'))).toThrow('half a character');
  expect(() => decodeText(Buffer.from('efbbbfe9', 'hex'))).toThrow('marked as UTF-8');
});

test('any bytes after a line of ASCII come back unchanged', () => {
  const property = fc.property(fc.uint8Array(), (rest) => {
    const bytes = Buffer.concat([Buffer.from('#\n'), rest]);
    const { text, encode } = decodeText(bytes);
    expect(Buffer.from(encode(text))).toEqual(bytes);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
