import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';

const BYTES = randomBytes(200_000);
const HASH = createHash('sha1').update(BYTES).digest('hex');

function repository() {
  const folder = join(scratchFolder(), 'content');
  return { folder, content: new ContentRepository(folder) };
}

test("content lies in WildFly's layout, and is read back", async () => {
  const { folder, content } = repository();
  expect(await content.has(HASH)).toBe(false);
  expect(await content.add([BYTES.subarray(0, 7), BYTES.subarray(7)], HASH)).toBe(HASH);
  expect(await content.has(HASH)).toBe(true);
  expect(content.path(HASH)).toBe(join(folder, HASH.slice(0, 2), HASH.slice(2), 'content'));
  expect(Buffer.concat(await Readable.from(content.read(HASH)).toArray()).equals(BYTES)).toBe(true);
});

test('adding content again, even twice at once, mends a damaged copy', async () => {
  const { folder, content } = repository();
  writeFileSync(content.path(await content.add([BYTES])), 'damaged');
  await Promise.all([content.add([BYTES]), content.add([BYTES])]);
  expect(readFileSync(content.path(HASH)).equals(BYTES)).toBe(true);
  expect(readdirSync(folder)).toEqual([HASH.slice(0, 2)]);
});

test('a wrong hash or a failing source leaves nothing', async () => {
  const { folder, content } = repository();
  const failure = new Error('cut off');
  function* failing() {
    yield BYTES;
    throw failure;
  }
  await expect(content.add([BYTES], '0'.repeat(40))).rejects.toThrow(`its SHA-1 is ${HASH}`);
  await expect(content.add(failing())).rejects.toBe(failure);
  expect(readdirSync(folder)).toEqual([]);
});

test('missing content is named', async () => {
  await expect(Readable.from(repository().content.read(HASH)).toArray()).rejects.toThrow(
    `no content ${HASH}`,
  );
});

test.each(['', '../../etc', `${HASH}\n`, `..${HASH.slice(2)}`])('%j never becomes a path', async (hash) => {
  const { content } = repository();
  expect(await content.has(hash)).toBe(false);
  expect(() => content.path(hash)).toThrow('not a content hash');
});

test("AS 7's folder is read where it lies, and new content goes to today's", async () => {
  const base = scratchFolder();
  await new ContentRepository(join(base, 'content')).add([BYTES]);
  const content = new ContentRepository(join(base, 'data/content'));
  expect(await content.has(HASH)).toBe(true);
  expect(content.path(HASH)).toContain(join(base, 'content'));
  expect(content.path(await content.add([BYTES]))).toContain(join(base, 'data/content'));
});

test('exploded content is refused by name', () => {
  const content = new ContentRepository(scratchFolder());
  mkdirSync(content.path(HASH), { recursive: true });
  expect(() => content.path(HASH)).toThrow('exploded');
});
