import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ChallengeFile, readChallengeFile } from '../../../shared/security/challenge-file.ts';
import { scratchFolder } from '../../support/folders.ts';

const moved = (path) => (renameSync(path, `${path}.old`), `${path}.old`);

test.each([
  ['has another name', (path) => moved(path)],
  ['is a link', (path) => symlinkSync(moved(path), path)],
  ['is a named pipe', (path) => void (rmSync(path), execFileSync('mkfifo', ['-m600', path]))],
  ['holds something else', (path) => writeFileSync(path, 'a password')],
  ['holds more', (path) => appendFileSync(path, 'x')],
  ['is open to others', (path) => chmodSync(path, 0o644)],
])('a challenge file that %s is not read', async (_, spoil) => {
  const file = new ChallengeFile(scratchFolder(), '127.0.0.1:9990');
  await file.ensure();
  expect(await readChallengeFile(file.path)).toBe(file.key);
  await expect(readChallengeFile(spoil(file.path) ?? file.path)).rejects.toThrow();
});
