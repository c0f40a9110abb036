import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, test, vi } from 'vitest';
import { hasTokenEnded, whenTokenEnds } from '../../../../shared/security/tokens/ending.ts';
import { parseExpiry } from '../../../../shared/security/tokens/expiry.ts';
import { openTokens } from '../../../../shared/security/tokens/tokens.ts';
import { scratchFolder } from '../../../support/folders.ts';

const ORDER = { name: 'ci', roles: ['Deployer'], serverGroups: ['web'], maker: 'alice', lasts: 10 };

async function withToken() {
  const [folder, clock] = [scratchFolder(), { time: 0 }];
  const open = () => openTokens(folder, pino({ enabled: false }), () => clock.time);
  const tokens = await open();
  const { token } = await tokens.create(ORDER);
  return { file: join(folder, 'tokens.json'), clock, open, tokens, token };
}

test('a token outlasts a restart, as a hash in a private file', async () => {
  const { file, open, token } = await withToken();
  const tokens = await open();
  expect(tokens.admit(token, 'afar')).toMatchObject({
    user: 'token:ci',
    token: { roles: ['Deployer'], serverGroups: ['web'] },
  });
  expect(readFileSync(file, 'utf8') + JSON.stringify(tokens.list())).not.toContain(token.slice(-43));
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const { hash } = JSON.parse(readFileSync(file, 'utf8')).tokens[0];
  for (const other of ['', hash, `${token}\n`, token.slice(0, -43) + 'A'.repeat(43)]) {
    expect(() => tokens.admit(other, 'afar')).toThrow('not valid');
  }
});

test('a revocation tells those who still watch, and holds after a restart', async () => {
  const { open, tokens, token } = await withToken();
  const [caller, staying, gone] = [tokens.admit(token, 'afar'), vi.fn(), vi.fn()];
  whenTokenEnds({ ...caller }, staying);
  whenTokenEnds(caller, gone)();
  await tokens.revoke('ci');
  expect([staying.mock.calls.length, gone.mock.calls.length, hasTokenEnded(caller)]).toEqual([1, 0, true]);
  for (const each of [tokens, await open()]) expect(() => each.admit(token, 'afar')).toThrow('not valid');
  await expect(tokens.revoke('ci')).rejects.toThrow('no token ci');
});

test('a token ends at its time, and only then gives up its name', async () => {
  const { clock, tokens, token } = await withToken();
  clock.time = 9;
  const caller = tokens.admit(token, 'afar');
  const ended = new Promise((resolve) => whenTokenEnds(caller, resolve));
  await expect(tokens.create(ORDER)).rejects.toThrow('a token ci already');
  clock.time = 10;
  expect(() => tokens.admit(token, 'afar')).toThrow('expired');
  await ended;
  await tokens.create(ORDER);
  expect(tokens.list()).toMatchObject([{ name: 'ci', expired: false }]);
});

test('where nothing can be saved, no token is made, and a revoked one is refused all the same', async () => {
  const { file, tokens, token } = await withToken();
  rmSync(file);
  mkdirSync(file);
  await expect(tokens.create({ ...ORDER, name: 'other' })).rejects.toThrow('cannot be written');
  await expect(tokens.revoke('ci')).rejects.toThrow('only until the master restarts');
  expect(() => tokens.admit(token, 'afar')).toThrow('revoked');
  expect(tokens.list()).toMatchObject([{ name: 'ci' }]);
});

test('a file with an expiry that is no time admits nobody', async () => {
  const { file, open, token } = await withToken();
  writeFileSync(file, readFileSync(file, 'utf8').replace(/"expires":"[^"]*"/, '"expires":"soon"'));
  const tokens = await open();
  expect(() => tokens.admit(token, 'afar')).toThrow('not valid');
});

test('an expiry has a unit and a bound', () => {
  expect(['90s', '30d', 'never'].map(parseExpiry)).toEqual([90_000, 2_592_000_000, Infinity]);
  expect(['', '30', '0d', '-1d', '1y', '3651d'].filter(parseExpiry)).toEqual([]);
});
