import { appendFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GAP } from '../../../shared/operations/server-view/log-text.ts';
import { BEFORE_LOG, readEnd, readOn } from '../../../shared/operations/server-view/own-log.ts';
import { scratchFolder } from '../../support/folders.ts';

function log() {
  const folder = scratchFolder();
  const path = (suffix = '') => join(folder, `server.log${suffix}`);
  let cursor = BEFORE_LOG;
  return {
    path,
    write: (text) => appendFileSync(path(), text),
    rotate: (from, to) => renameSync(path(from), path(to)),
    end: async (lines) => (await readEnd(folder, 'server.log', lines))?.text,
    async news() {
      for (let text = ''; ;) {
        const chunk = await readOn(folder, 'server.log', cursor);
        if (chunk.cursor === cursor) return text;
        [text, cursor] = [text + chunk.text, chunk.cursor];
      }
    },
  };
}

test('a log is followed from before it exists, and through several rotations between two reads', async () => {
  const { write, rotate, news, end } = log();
  expect([await end(5), await news()]).toEqual([undefined, '']);
  write('a\n');
  expect(await news()).toBe('a\n');
  write('b\n');
  rotate('', '.1');
  write('c\n');
  rotate('.1', '.2');
  rotate('', '.1');
  expect(await news()).toBe('b\nc\n');
  write('d\n');
  expect([await news(), await end(3)]).toEqual(['d\n', 'b\nc\nd\n']);
});

test('a character that is half written waits for its other half', async () => {
  const { write, news } = log();
  write(Buffer.from('a€').subarray(0, 3));
  expect(await news()).toBe('a');
  write(Buffer.from('a€').subarray(3));
  expect(await news()).toBe('€');
});

test('a file that was compressed, or written anew, is a gap and no garbage', async () => {
  const { path, write, news } = log();
  write('old\n');
  await news();
  writeFileSync(path(), 'a longer start\n');
  expect(await news()).toBe(`${GAP}a longer start\n`);
  rmSync(path());
  writeFileSync(path('.2030-01-01.gz'), 'binary');
  write('new\n');
  expect(await news()).toBe(`${GAP}new\n`);
});

test('a link is not followed', async () => {
  const { path, end } = log();
  writeFileSync(path('.secret'), 'secret\n');
  symlinkSync(path('.secret'), path());
  expect(await end(5)).toBeUndefined();
});
