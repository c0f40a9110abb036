import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { accountLine, ADMIN, gate, md5, openController, sha1 } from './controller.ts';

const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = { 'content-type': 'multipart/form-data; boundary=b' };
const FILE_PART = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.zip"\r\n\r\n';
const UPLOAD = '/management/add-content';

async function openApi(options) {
  const controller = await openController(options);
  const origin = `http://127.0.0.1:${controller.port}`;

  async function send(path, init) {
    const response = await fetch(origin + path, { method: 'POST', ...init });
    const text = await response.text();
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      body: JSON.parse(text),
    };
  }

  async function authorization(uri, { user, password, qop = true } = ADMIN) {
    const [, realm, nonce] = /realm="(.*?)", nonce="(.*?)"/.exec(
      (await send('/management')).headers['www-authenticate'],
    );
    const counted = qop ? ['00000001', 'abc', 'auth'] : [];
    const response = md5(
      [md5(`${user}:${realm}:${password}`), nonce, ...counted, md5(`POST:${uri}`)].join(':'),
    );
    const fields = `username="${user}", realm="${realm}", nonce="${nonce}", uri="${uri}", response="${response}"`;
    return `Digest ${fields}${qop ? ', qop=auth, nc=00000001, cnonce="abc"' : ''}`;
  }

  const post = async (path, body, headers = JSON_TYPE, account = ADMIN) =>
    send(path, {
      body,
      duplex: 'half',
      headers: { authorization: await authorization(path, account), ...headers },
    });
  const begin = (path, headers) =>
    httpRequest(origin + path, { method: 'POST', headers }).on('error', () => {});
  return { ...controller, origin, send, authorization, post, begin };
}

function formWith(bytes) {
  const form = new FormData();
  form.append('note', 'a field');
  form.append('file', new Blob([bytes]), 'a.zip');
  return form;
}

test.each([true, false])('an operation runs as its Digest user (qop: %s)', async (qop) => {
  const api = await openApi();
  const { status, body } = await api.post('/management', '\ufeff{"name":"é"}', JSON_TYPE, { ...ADMIN, qop });
  expect(status).toBe(200);
  expect(body.result).toEqual({
    request: { name: 'é' },
    caller: { user: 'admin', realm: 'ManagementRealm', origin: '127.0.0.1', mechanism: 'proof' },
  });
});

test('a failed outcome is a 500 with the response', async () => {
  const failed = { outcome: 'failed', 'failure-description': 'no' };
  const api = await openApi({ execute: () => failed });
  expect(await api.post('/management', '{}')).toMatchObject({ status: 500, body: failed });
});

test('json.pretty indents the answer and is no parameter', async () => {
  const api = await openApi();
  expect((await api.post('/management', '{"json.pretty":1}')).text).toContain('\n');
  expect((await api.post('/management?json.pretty=true', '{}')).text).toContain('\n');
  expect((await api.post('/management', '{"json.pretty":false}')).text).not.toContain('\n');
  expect(api.executed).toEqual([{}, {}, {}]);
});

test('a stranger, a wrong password and an unknown user run nothing', async () => {
  const api = await openApi();
  const stranger = await api.send('/management', { body: '{}', headers: JSON_TYPE });
  const wrong = await api.post('/management', '{}', JSON_TYPE, { user: 'admin', password: 'x' });
  const unknown = await api.post('/management', '{}', JSON_TYPE, { user: '__proto__', password: 'x' });
  expect([stranger.status, wrong.status, unknown.status]).toEqual([401, 401, 401]);
  expect(stranger.text).toContain('add-user.sh');
  expect(unknown.text.replace('__proto__', 'admin')).toBe(wrong.text);
  expect(wrong.headers['www-authenticate']).not.toContain('stale');
  expect(api.executed).toEqual([]);
});

test('a name outside ASCII logs in', async () => {
  const api = await openApi();
  const account = { user: 'jörg', password: 'x' };
  appendFileSync(api.usersFile, accountLine(account));
  const latin1 = await api.authorization('/management', account);
  for (const authorization of [
    latin1,
    Buffer.from(await api.authorization('/management', account)).toString('latin1'),
  ]) {
    const { body } = await api.send('/management', { body: '{}', headers: { ...JSON_TYPE, authorization } });
    expect(body.result.caller.user).toBe('jörg');
  }
});

test.each([true, false])('an Authorization header is good once, for its own path (qop: %s)', async (qop) => {
  const api = await openApi();
  const headers = { ...JSON_TYPE, authorization: await api.authorization('/management', { ...ADMIN, qop }) };
  expect((await api.send(UPLOAD, { body: '{}', headers })).status).toBe(400);
  expect((await api.send('/management', { body: '{}', headers })).status).toBe(200);
  const again = await api.send('/management', { body: '{}', headers });
  expect(again.status).toBe(401);
  expect(again.headers['www-authenticate']).toContain('stale=true');
});

test("only the port's own origin is served", async () => {
  const api = await openApi();
  const from = async (origin) => (await api.post('/management', '{}', { ...JSON_TYPE, origin })).status;
  expect(await from(api.origin)).toBe(200);
  for (const other of ['http://example.test', 'http://127.0.0.1:1', 'null'])
    expect(await from(other)).toBe(403);
});

test.each([
  ['/management', '{}', { 'content-type': 'text/plain' }, 415, /must be application\/json/],
  ['/management', '{"a":', JSON_TYPE, 500, /cannot be read/],
  ['/management', '[]', JSON_TYPE, 500, /one JSON object/],
  ['/console', '{}', JSON_TYPE, 404, /serves \/management, /],
  [UPLOAD, '{}', JSON_TYPE, 415, /multipart\/form-data/],
  [UPLOAD, '', { 'content-type': 'multipart/form-data' }, 500, /Boundary not found/],
  [UPLOAD, '--b--\r\n', FORM_TYPE, 500, /has no file/],
  [UPLOAD, '--b\r\nbroken\r\n\r\n\r\n--b--\r\n', FORM_TYPE, 500, /cannot be read/],
  [UPLOAD, `${FILE_PART}half a file`, FORM_TYPE, 500, /Unexpected end/],
])('%s refuses %j', async (path, body, headers, status, cause) => {
  const api = await openApi();
  const answer = await api.post(path, body, headers);
  expect(answer).toMatchObject({ status, body: { outcome: 'failed' } });
  expect(answer.body['failure-description']).toMatch(cause);
  expect([api.executed, api.stored(), api.logged]).toEqual([[], [], []]);
});

test('another method is told which ones there are', async () => {
  const answer = await (await openApi()).send('/management', { method: 'DELETE' });
  expect(answer).toMatchObject({ status: 405, headers: { allow: expect.stringContaining('POST') } });
});

test('a body past the limit is refused, before it is sent where its length is known', async () => {
  const api = await openApi();
  const authorization = await api.authorization('/management');
  const request = api.begin('/management', { ...JSON_TYPE, authorization, 'content-length': 17 << 20 });
  request.flushHeaders();
  expect((await once(request, 'response'))[0].statusCode).toBe(413);
  request.destroy();
  expect((await api.post('/management', new Blob([new Uint8Array(17 << 20)]).stream())).status).toBe(413);
});

test('an operation may take longer than a stranger may', async () => {
  const finish = gate();
  const api = await openApi({ patience: 1000, execute: () => finish.opened });
  const answer = api.post('/management', '{}');
  await expect.poll(() => api.executed).toHaveLength(1);
  await once(connect(api.port, '127.0.0.1').resume(), 'close');
  finish.open({ outcome: 'success' });
  expect((await answer).status).toBe(200);
});

test('a big upload gets its challenge, and is then stored', async () => {
  const api = await openApi();
  const bytes = randomBytes(12 << 20);
  expect((await api.send(UPLOAD, { body: formWith(bytes) })).status).toBe(401);
  expect((await api.post(UPLOAD, formWith(bytes), {})).body).toEqual({
    outcome: 'success',
    result: { BYTES_VALUE: Buffer.from(sha1(bytes), 'hex').toString('base64') },
  });
  expect(await api.content.has(sha1(bytes))).toBe(true);
});

test('a client that reads only after sending everything still gets its challenge', async () => {
  const { port } = await openApi();
  const socket = connect(port, '127.0.0.1').pause();
  const body = Buffer.alloc(30 << 20);
  socket.write(
    `POST ${UPLOAD} HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n`,
  );
  await new Promise((resolve) => socket.write(body, resolve));
  expect((await socket.toArray()).join('')).toMatch(/^HTTP\/1.1 401/);
});

test('only a client that has logged in is asked to continue', async () => {
  const api = await openApi();
  async function firstAnswer(headers) {
    const request = api.begin(UPLOAD, { ...FORM_TYPE, expect: '100-continue', ...headers });
    const answer = await new Promise((resolve) => request.on('information', resolve).on('response', resolve));
    request.destroy();
    return answer.statusCode;
  }
  expect(await firstAnswer({})).toBe(401);
  expect(await firstAnswer({ authorization: await api.authorization(UPLOAD) })).toBe(100);
});

test('an upload that is cut off leaves nothing', async () => {
  const api = await openApi();
  const request = api.begin(UPLOAD, { ...FORM_TYPE, authorization: await api.authorization(UPLOAD) });
  request.write(FILE_PART + 'x'.repeat(100_000));
  await expect.poll(api.stored).toHaveLength(1);
  request.destroy();
  await expect.poll(api.stored).toEqual([]);
});

test('an upload that cannot be stored is answered with the cause', async () => {
  const api = await openApi();
  writeFileSync(api.contentFolder, 'a file in the way');
  const answer = await api.post(UPLOAD, formWith(new Uint8Array(5 << 20)), {});
  expect(answer).toMatchObject({ status: 500, text: expect.stringContaining('Cannot store content') });
});
