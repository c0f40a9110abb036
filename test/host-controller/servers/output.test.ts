import { appendFileSync, existsSync, readFileSync, statSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { outputFile } from '../../../host-controller/servers/output/files.ts';
import { MAX_CHUNK, readChunk } from '../../../host-controller/servers/output/read.ts';
import { rotate } from '../../../host-controller/servers/output/rotate.ts';
import { scratchFolder } from '../../support/folders.ts';

const MARKER = /\[reeve\] The output was rotated here.*\n/g;

function output(text) {
  const folder = scratchFolder();
  const write = (more) => appendFileSync(outputFile(folder), more);
  if (text !== undefined) write(text);
  return { folder, write, read: (request) => readChunk(folder, { lines: 0, ...request }) };
}

test('a server that never ran has no output', async () => {
  expect(await output().read({ lines: 10 })).toEqual({ text: '', cursor: '0' });
});

test('the last lines reach back into the backups, which hold whole lines', async () => {
  const { folder, write, read } = output('0123456789\n'.repeat(30));
  await rotate(folder, { maxBytes: 100, backups: 5 });
  write('last');
  expect((await read({ lines: 3 })).text).toMatch(/^0123456789\n\[reeve\].*\nlast$/);
  for (const number of [1, 2, 3])
    expect(readFileSync(outputFile(folder, number), 'utf8')).toMatch(/^(0123456789\n)+$/);
});

test('a reader with a cursor gets every character once, however writes and rotations fall', async () => {
  const steps = fc.array(fc.oneof(fc.integer({ min: 1, max: 400 }), fc.constantFrom('rotate', 'read')), {
    minLength: 15,
  });
  const source = Buffer.from('línea ✓ 𝄞\n'.repeat(1000));
  const property = fc.asyncProperty(steps, async (schedule) => {
    const { folder, write, read } = output('');
    let [written, seen, cursor] = [0, '', '0'];
    const isBetweenCharacters = () => (source[written] & 0xc0) !== 0x80;
    for (const step of [...schedule, 'read']) {
      if (typeof step === 'number') write(source.subarray(written, (written += step)));
      if (step === 'rotate' && isBetweenCharacters()) await rotate(folder, { maxBytes: 200, backups: 999 });
      if (step !== 'read') continue;
      const chunk = await read({ cursor });
      [seen, cursor] = [seen + chunk.text, chunk.cursor];
    }
    expect(seen.replace(MARKER, '')).toBe(source.toString('utf8', 0, written).replace(/\uFFFD$/, ''));
  });
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

test('a chunk is bounded, and ends between characters', async () => {
  const { read } = output('✓'.repeat(100_000));
  const start = await read({ cursor: '0' });
  expect(start.text).toBe('✓'.repeat(Math.floor(MAX_CHUNK / 3)));
  expect((start.text + (await read({ cursor: start.cursor })).text).length).toBe(100_000);
  expect((await read({ lines: 1 })).text).toBe(start.text);
});

test('a reader that fell behind is told so, and a false cursor is refused', async () => {
  const { folder, read } = output('x'.repeat(500));
  await rotate(folder, { maxBytes: 100, backups: 0 });
  expect((await read({ cursor: '0' })).text).toMatch(/^\[reeve\] Some output was rotated away/);
  await expect(read({ cursor: 'soon' })).rejects.toThrow('"soon" is not a cursor');
});

test('output that outruns a rotation is dropped, so that the file stays near its cap', async () => {
  const MB = 2 ** 20;
  const { folder, write, read } = output('x'.repeat(30 * MB));
  let peak = 0;
  const flood = setInterval(() => {
    if (!existsSync(outputFile(folder, 1))) return;
    const size = statSync(outputFile(folder)).size + 10 * MB;
    truncateSync(outputFile(folder), size);
    peak = Math.max(peak, size);
  }, 1);
  await rotate(folder, { maxBytes: 10 * MB, backups: 3 }).finally(() => clearInterval(flood));
  expect(peak).toBeLessThan(100 * MB);
  write('\nlast');
  expect((await read({ lines: 1 })).text).toBe('last');
});
