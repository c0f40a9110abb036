import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { admit } from '../../../shared/security/admit.ts';
import { ChallengeFile } from '../../../shared/security/challenge-file.ts';
import { RealmDoorkeeper } from '../../../shared/security/realm-doorkeeper.ts';
import { scratchFolder } from '../../support/folders.ts';

test('a user on another machine is offered no challenge file, and is told how to get an account', async () => {
  const folder = scratchFolder();
  const call = Readable.from([{ hello: { version: 1, nonce: randomBytes(32), user: '' } }]);
  const socket = { remoteAddress: '::ffff:203.0.113.9', localAddress: '::ffff:203.0.113.1', localPort: 9990 };
  const doorkeeper = new RealmDoorkeeper({
    realm: { name: 'R', local: true },
    log: pino({ enabled: false }),
  });
  const realm = { doorkeeper, challengeFile: new ChallengeFile(folder, '[::]:9990') };
  await expect(admit(call, socket, realm)).rejects.toThrow(/another machine.*add-user\.sh/);
  expect(readdirSync(folder)).toEqual([]);
});
