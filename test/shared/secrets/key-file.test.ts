import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KeyFile } from '../../../shared/secrets/key-file.ts';
import { resolveExpression } from '../../../shared/values/expressions.ts';
import { scratchFolder } from '../../support/folders.ts';

async function newKeys() {
  const keys = new KeyFile(join(scratchFolder(), 'secret.keys'));
  await keys.addKey();
  return keys;
}

test('an older key still opens what it has encrypted', async () => {
  const keys = await newKeys();
  const old = keys.seal('pässword');
  const name = await keys.addKey();
  expect(keys.seal('x')).toContain(name);
  expect(keys.open(old)).toBe('pässword');
  expect(statSync(keys.path).mode & 0o077).toBe(0);
});

test('an expression that is altered anywhere, or cut short, is refused', async () => {
  const keys = await newKeys();
  const sealed = keys.seal('hunter22');
  for (let at = '${SEALED::'.length; at < sealed.length - 1; at++) {
    const altered = sealed.slice(0, at) + (sealed[at] === 'a' ? 'b' : 'a') + sealed.slice(at + 1);
    expect(() => keys.open(altered)).toThrow(/altered|does not have/);
    expect(() => keys.open(`${sealed.slice(0, at)}}`)).toThrow(/cut short/);
  }
});

test('a key file reads the same in UTF-16 with CRLF, and is refused if damaged or open to all', async () => {
  const keys = await newKeys();
  const [sealed, text] = [keys.seal('x'), readFileSync(keys.path, 'utf8')];
  writeFileSync(keys.path, `\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(keys.open(sealed)).toBe('x');
  writeFileSync(keys.path, text.slice(0, -9));
  expect(() => keys.open(sealed)).toThrow(/secret\.keys:2: This is not a whole key/);
  chmodSync(keys.path, 0o644);
  expect(() => keys.open(sealed)).toThrow(/chmod 600/);
});

test('resolving leaves an encrypted expression as it is', async () => {
  const sealed = (await newKeys()).seal('x');
  expect(resolveExpression(`\${a}/\${b:${sealed}}`, new Map([['a', sealed]]), {})).toBe(
    `${sealed}/${sealed}`,
  );
});
