import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { scratchFolder } from '../support/folders.ts';

function command() {
  const folder = scratchFolder();
  copyFileSync(join(HOME, 'scripts/start.cjs'), join(folder, 'say.cjs'));
  return {
    build: (word) =>
      writeFileSync(join(folder, 'say.bundle'), `// ${word}\n(function () { console.log('${word}'); })`),
    run: async (...words) => (await execa(process.execPath, [join(folder, 'say.cjs'), ...words])).stdout,
    caches: () => readdirSync(folder).flatMap((name) => (name.includes('.cache') ? join(folder, name) : [])),
  };
}

test('a run leaves a cache, which a new bundle of the same length does not use', async () => {
  const { build, run, caches } = command();
  build('one');
  await run('--version');
  expect(caches()).toEqual([]);
  expect(await run()).toBe('one');
  expect(caches()).toHaveLength(1);
  build('two');
  expect(await run()).toBe('two');
});

test('a cache that was cut short is replaced', async () => {
  const { build, run, caches } = command();
  build('one');
  await run();
  const [cache] = caches();
  writeFileSync(cache, readFileSync(cache).subarray(0, 100));
  expect(await run()).toBe('one');
  expect(readFileSync(cache).length).toBeGreaterThan(100);
});
