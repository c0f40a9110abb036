import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { httpGuard } from '../../../shared/management/http/guard.ts';
import { RealmDoorkeeper } from '../../../shared/security/realm-doorkeeper.ts';
import { scratchFolder } from '../../support/folders.ts';
import { ADMIN, md5, openController } from '../management/controller.ts';

const basic = ({ user, password }) => `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;

function send(port, authorization = 'none') {
  const headers = `Host: localhost\r\nConnection: close\r\nContent-Type: application/json\r\nContent-Length: 2`;
  const socket = connect(port, '127.0.0.1');
  socket.write(`POST /management HTTP/1.1\r\n${headers}\r\nAuthorization: ${authorization}\r\n\r\n{}`);
  return text(socket);
}

test.each([true, false])('a request that was recorded cannot be sent again (qop: %s)', async (qop) => {
  const first = await openController();
  const [, nonce] = /nonce="(.*?)"/.exec(await send(first.port));
  const hash = md5(`${ADMIN.user}:ManagementRealm:${ADMIN.password}`);
  const response = md5([hash, nonce, ...(qop ? ['00000001:c:auth'] : []), md5('POST:/management')].join(':'));
  const fields = `Digest username=admin, uri="/management", nonce="${nonce}", response=${response}`;
  const recorded = qop ? `${fields}, qop=auth, nc=00000001, cnonce=c` : fields;

  const answers = await Promise.all([1, 2, 3].map(() => send(first.port, recorded)));
  expect(answers.map((answer) => answer.slice(9, 12)).sort()).toEqual(['200', '401', '401']);
  const respelled = [
    recorded.replace(response, response.toUpperCase()),
    qop ? fields.replace(nonce, `${nonce}:00000001:c:auth`) : `${fields}, nc=00000002`,
  ];
  for (const replay of respelled) expect(await send(first.port, replay)).toContain('stale=true');
  expect(first.executed).toHaveLength(1);
  expect(first.logged.filter((line) => line.includes('has been used'))).toHaveLength(4);

  await first.close();
  const reloaded = await openController({ port: first.port });
  expect(await send(reloaded.port, recorded)).toContain('stale=true');
  expect(reloaded.executed).toEqual([]);
});

test('the API takes Basic where it is the one scheme offered, or the realm has no hashes', async () => {
  const module = join(scratchFolder(), 'realm.cjs');
  writeFileSync(module, `module.exports = { all: { verify: ({ user }) => user === 'admin' } };`);
  const plugIn = { modules: [module], name: 'all', properties: {} };
  for (const realm of [{ httpSchemes: ['basic'] }, { users: undefined, plugIn }]) {
    const { port } = await openController({ realm });
    expect((await send(port)).match(/WWW-Authenticate: \w+/g)).toEqual(['WWW-Authenticate: Basic']);
    expect(await send(port, basic(ADMIN))).toMatch(/^HTTP\/1.1 200/);
    expect(await send(port, basic({ ...ADMIN, user: 'other' }))).toMatch(/^HTTP\/1.1 401/);
  }
  expect(await send((await openController()).port, basic(ADMIN))).toMatch(/^HTTP\/1.1 401/);
});

test('another machine is neither asked for a password in the clear nor admitted with one', async () => {
  const refusal = (httpSchemes, target, authorization) => {
    const realm = {
      name: 'R',
      local: false,
      inlineUsers: new Map([[ADMIN.user, ADMIN.password]]),
      httpSchemes,
    };
    const guard = httpGuard(new RealmDoorkeeper({ realm, log: pino({ enabled: false }) }), realm);
    const socket = { remoteAddress: '203.0.113.77', localAddress: '203.0.113.1' };
    return guard({ headers: { authorization }, socket }, target).catch((error) => error);
  };
  const toHttps = { status: 403, message: expect.stringContaining('https://'), headers: undefined };
  expect(await refusal(['basic'], 'api')).toMatchObject(toHttps);
  expect(await refusal(['basic'], 'api', basic(ADMIN))).toMatchObject(toHttps);
  expect(await refusal(undefined, 'page', basic(ADMIN))).toMatchObject(toHttps);
  expect(await refusal(undefined, 'api', 'Bearer abc')).toMatchObject(toHttps);
  expect((await refusal(undefined, 'page')).headers['WWW-Authenticate']).toEqual([
    expect.stringMatching(/^Digest/),
  ]);
});
