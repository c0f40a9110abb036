import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitsPattern } from '../../../shared/model/name-pattern.ts';

const textOf = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });

test('a pattern fits the names that its regular expression matches', () => {
  const property = fc.property(textOf('ab.😀'), textOf('ab.😀**?'), (name, pattern) => {
    const source = pattern.replaceAll('.', '\\.').replaceAll('?', '.').replaceAll('*', '.*');
    expect(fitsPattern(name, pattern)).toBe(new RegExp(`^${source}$`, 'u').test(name));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a pattern with many stars that does not fit is answered', () => {
  expect(fitsPattern('a'.repeat(300), `${'*a'.repeat(100)}b`)).toBe(false);
});
