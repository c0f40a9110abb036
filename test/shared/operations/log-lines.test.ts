import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLines } from '../../../shared/operations/server-view/log-lines.ts';
import { scratchFolder } from '../../support/folders.ts';

const ALL = { lines: Infinity, skip: 0, tail: true, encoding: 'utf-8' };

function fileWith(content) {
  const path = join(scratchFolder(), 'server.log');
  writeFileSync(path, content);
  return path;
}

test('any stretch of lines is read whole, from either end', async () => {
  const all = Array.from({ length: 600 }, (_, number) => 'é€'.repeat(number % 5 && number));
  const paths = [fileWith(`${all.join('\n')}\n`), fileWith(all.join('\r\n'))];
  const count = fc.nat(700);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...paths),
      count,
      count,
      fc.boolean(),
      async (path, lines, skip, tail) => {
        const inOrder = (list) => (tail ? list.toReversed() : list);
        const expected = inOrder(inOrder(all).slice(skip, skip + lines));
        expect(await readLines(path, { ...ALL, lines, skip, tail })).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('a file is read in the encoding that is asked for', async () => {
  const path = fileWith(Buffer.from('café\n', 'latin1'));
  expect(await readLines(path, { ...ALL, encoding: 'ISO-8859-1' })).toEqual(['café']);
  await expect(readLines(path, { ...ALL, encoding: 'x' })).rejects.toThrow('not a known encoding');
});

test('the end of a huge file can be read, but not all of it, and no link', async () => {
  const path = fileWith(`${'x'.repeat(17 * 1024 * 1024)}\nlast\n`);
  expect(await readLines(path, { ...ALL, lines: 1 })).toEqual(['last']);
  await expect(readLines(path, ALL)).rejects.toThrow('16 MiB');
  symlinkSync(path, `${path}.link`);
  await expect(readLines(`${path}.link`, ALL)).rejects.toThrow('ELOOP');
});
