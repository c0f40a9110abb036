import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { create } from 'tar';
import { expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { isWholeArchive } from '../../../domain-controller/standalone/scanner/whole-archive.ts';
import { zip } from '../../support/archives.ts';
import { scratchFolder } from '../../support/folders.ts';

/** As a Spring Boot JAR holds its libraries: uncompressed, each with an end record of its own. */
async function nested(options = {}) {
  const archive = new ZipFile();
  archive.addBuffer(await zip({ a: 'a' }), 'lib/inner.jar', { compress: false });
  archive.end(options);
  return buffer(archive.outputStream);
}

function tar(gzip) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a'), 'some text');
  return create({ cwd, gzip, sync: true }, ['a']).read();
}

function judge(name) {
  const path = join(scratchFolder(), name);
  return (bytes) => (writeFileSync(path, bytes), isWholeArchive(path, bytes.length));
}

test.each([
  ['app.jar', () => nested({ comment: 'made by hand' }), 5],
  ['app.zip', () => nested({ forceZip64Format: true }), 7],
  [
    'script.jar',
    async () => Buffer.concat([Buffer.from('#!/bin/sh\nexec java -jar $0\n'), await nested()]),
    7,
  ],
  ['app.tar.gz', () => tar(true), 3],
  ['app.tar', () => tar(false), 128],
])('%s is whole only with its last byte', async (name, make, stride) => {
  const [whole, isWhole] = [await make(), judge(name)];
  expect(await isWhole(whole)).toBe(true);
  for (let length = 0; length < whole.length; length += stride) {
    expect(await isWhole(whole.subarray(0, length)), `${length} bytes`).toBe(false);
  }
});

test('a file that is all zeros is waited for, and one that is no archive is not', async () => {
  const isWhole = judge('app.war');
  expect([await isWhole(Buffer.alloc(4000)), await isWhole(Buffer.from('<html>'))]).toEqual([false, true]);
});
