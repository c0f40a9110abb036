import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { joinText, parseJoin } from '../../../shared/rpc/join.ts';
import { KnownControllers } from '../../../shared/rpc/known-controllers.ts';
import { parsePins } from '../../../shared/rpc/pins.ts';
import { scratchFolder } from '../../support/folders.ts';

const [A, B] = ['ab', '0f'].map((byte) => `sha256:${byte.repeat(32)}`);
const JOIN = { user: 'host2', password: 'planted', address: 'dc.example', port: 9990, pins: [A, B] };

test('a join line gives back what went into it, and needs no escape between single quotes', () => {
  for (const text of [...'\'"@:/?&%#$ \\ä😀'].map((sign) => `a${sign}b`)) {
    for (const address of ['10.0.0.1', 'fd00::1', 'dc.example']) {
      const given = { ...JOIN, user: text, password: text, address };
      expect(parseJoin(`${joinText(given)}\r\n`)).toEqual(given);
      expect(joinText(given)).not.toMatch(/['\s]/);
    }
  }
});

test('a join line that is cut short is refused, without its secret, unless it ends behind a pin', () => {
  const whole = joinText({ ...JOIN, pins: [A] });
  for (let length = 0; length < whole.length; length++) {
    expect(() => parseJoin(whole.slice(0, length))).toThrow(/^REEVE_JOIN (?!.*cGxhbnRlZA)/);
  }
});

test('a pin is read as openssl and keytool print it', () => {
  expect(parsePins(`${Array(32).fill('AB').join(':')}, ${B.toUpperCase()}`, '--pin')).toEqual([A, B]);
  for (const text of [' ', 'sha256:ab', `${A}0`]) expect(() => parsePins(text, '--pin')).toThrow('--pin has');
});

test('known controllers are kept by address, however the file was saved', async () => {
  const known = new KnownControllers(join(scratchFolder(), 'known'));
  writeFileSync(known.file, `\ufeff# mine\r\nDC:9990 ${A} # old\r\n`, { encoding: 'utf16le', mode: 0o600 });
  await Promise.all([known.remember('dc:9999', [B]), known.remember('[::2]:1', [A, B])]);
  const found = await Promise.all(['dc:9990', 'dc:9999', '[::2]:1', 'dc:1'].map((at) => known.pinsAt(at)));
  expect(found).toEqual([[A], [B], [A, B], []]);
});

test('a file of known controllers that is damaged, or open to others, is not taken for empty', async () => {
  const known = new KnownControllers(join(scratchFolder(), 'known'));
  writeFileSync(known.file, `dc:9990 ${A}\ndc:9999\n`, { mode: 0o600 });
  await expect(known.pinsAt('other:1')).rejects.toThrow(`Line 2 of ${known.file}`);
  chmodSync(known.file, 0o666);
  await expect(known.pinsAt('other:1')).rejects.toThrow('chmod 600');
});
