import { expect, test } from 'vitest';
import { parseDuration, parseSize } from '../../../shared/values/quantities.ts';

test('durations are milliseconds', () => {
  const texts = ['0', '500ms', '2s', ' 1.5M ', '1 h'];
  expect(texts.map(parseDuration)).toEqual([0, 500, 2000, 90_000, 3_600_000]);
});

test.each(['', '30', '-1s', '1e3s', 's', '2 weeks', '600h'])('%j is no duration', (text) => {
  expect(parseDuration(text)).toBeUndefined();
});

test('sizes are bytes', () => {
  expect(['4096', '512k', '10m', '1GB'].map(parseSize)).toEqual([4096, 524_288, 10_485_760, 2 ** 30]);
});

test.each(['', 'm', '-1k', '10x', '99999t'])('%j is no size', (text) => {
  expect(parseSize(text)).toBeUndefined();
});
