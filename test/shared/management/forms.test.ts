import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { ADMIN, openController, sha1 } from './controller.ts';

const NO_REALM = { unnamed: true, users: undefined };

async function openApi(options) {
  const controller = await openController({ realm: NO_REALM, allowAnonymous: true, ...options });
  const origin = `http://127.0.0.1:${controller.port}`;

  async function ask(path, headers = {}, method = 'GET') {
    const [response] = await once(
      request(origin + path, { method, headers, agent: false }).end(),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  }

  async function upload(...parts) {
    const body = new FormData();
    for (const [name, value] of parts) body.append(name, value);
    const response = await fetch(`${origin}/management-upload`, { method: 'POST', body });
    return { status: response.status, text: await response.text() };
  }

  return { ...controller, ask, upload };
}

describe('a GET', () => {
  test.each([
    ['', { operation: 'read-resource', address: [] }],
    ['/a/b/c?recursive', { operation: 'read-resource', address: ['a', 'b'], recursive: 'true' }],
    [
      '/a/x%2Fy+%2B?operation=attribute&name=n&name=m',
      { operation: 'read-attribute', address: ['a', 'x/y +'], name: 'n' },
    ],
    ['//a/*/?operation=OPERATION_NAMES', { operation: 'read-operation-names', address: ['a', '*'] }],
    ['?operation=snapshots&json.pretty', { operation: 'list-snapshots', address: [] }],
    ['?operation=resource&operation=remove&address=x', { operation: 'read-resource', address: [] }],
    [
      '?operation-header-roles=r',
      { operation: 'read-resource', address: [], 'operation-headers': { roles: 'r' } },
    ],
  ])('of /management%s runs its read, and answers with the bare result', async (path, operation) => {
    const api = await openApi();
    const answer = await api.ask(`/management${path}`);
    expect(JSON.parse(answer.text).request).toEqual(operation);
    expect(answer.text.includes('\n')).toBe(path.includes('json.pretty'));
  });

  test.each([
    ['?operation=remove', 'GET', {}, 500, "no operation 'remove'"],
    ['?operation=constructor', 'GET', {}, 500, "no operation 'constructor'"],
    ['/a/100%', 'GET', {}, 400, '%25'],
    ['?useStreamAsResponse', 'GET', {}, 400, 'one log-file'],
    ['', 'GET', { accept: 'application/dmr-encoded' }, 406, 'application/json'],
    ['', 'POST', { 'content-type': 'application/dmr-encoded' }, 415, 'does not speak'],
    ['?dryRun=true', 'POST', {}, 400, 'operation-headers'],
    ['/add-content?operation-header-dry-run', 'POST', {}, 400, 'operation-headers'],
    ['', 'POST', { 'Dry-Run': 'true' }, 400, 'operation-headers'],
    ['', 'OPTIONS', {}, 405, 'GET, POST'],
    ['', 'HEAD', {}, 405, ''],
  ])('of /management%s as %s with %j is refused', async (path, method, headers, status, cause) => {
    const api = await openApi();
    expect(await api.ask(`/management${path}`, headers, method)).toMatchObject({
      status,
      text: expect.stringContaining(cause),
    });
    expect(api.executed).toEqual([]);
  });
});

describe('an upload', () => {
  const hashOf = (content) => new Uint8Array(Buffer.from(sha1(content), 'hex'));
  const files = [
    ['a', new Blob(['one'])],
    ['b', new Blob(['two'])],
  ];

  test('puts hashes in place of indexes, wherever its operation part stands', async () => {
    const api = await openApi();
    const steps = [{ content: [{ 'input-stream-index': '1' }] }, { content: { 'input-stream-index': 0 } }];
    const operation = JSON.stringify({ operation: 'composite', steps });
    await api.upload(['operation', operation], ...files);
    await api.upload(...files, ['operation', new Blob([operation])]);
    const expected = {
      operation: 'composite',
      steps: [{ content: [{ hash: hashOf('two') }] }, { content: { hash: hashOf('one') } }],
    };
    expect(api.executed).toEqual([expected, expected]);
    expect(await api.content.has(sha1('two'))).toBe(true);
  });

  const add = { operation: 'add', content: [{ 'input-stream-index': 1 }] };
  const dryAdd = { ...add, 'operation-headers': { 'dry-run': 'true' } };

  test.each([
    dryAdd,
    { operation: 'dry-run', operations: [add] },
    { operation: 'composite', steps: [dryAdd] },
  ])('stores no file for the dry run %j', async (request) => {
    const api = await openApi();
    const operation = ['operation', JSON.stringify(request)];
    await api.upload(operation, ...files);
    await api.upload(...files, operation);
    expect(api.stored()).toEqual([]);
    expect(api.executed).toHaveLength(2);
    for (const { operation: name, operations, 'unsent-content': unsent } of api.executed) {
      expect([name, ...unsent.map((hash) => hash.toString('hex'))]).toEqual([
        'dry-run',
        sha1('one'),
        sha1('two'),
      ]);
      expect((operations[0].steps ?? operations)[0].content).toEqual([{ hash: hashOf('two') }]);
    }
  });

  test.each([
    [[], "no part named 'operation'"],
    [['{"content":[{"input-stream-index":2}]}'], 'It has 2, counted from 0'],
    [['{}', '{}'], 'two operations'],
    [['{'], 'cannot be read'],
  ])('with the operations %j runs nothing', async (operations, cause) => {
    const api = await openApi();
    const answer = await api.upload(...operations.map((each) => ['operation', each]), ...files);
    expect(answer).toEqual({ status: 500, text: expect.stringContaining(cause) });
    expect(api.stored()).toEqual([]);
    expect(api.executed).toEqual([]);
  });
});

describe('an interface with no realm', () => {
  test('admits only local users, and tells the others how to open it', async () => {
    const api = await openApi({ allowAnonymous: false });
    expect(await api.whoami()).toMatchObject({ user: '$local' });
    await expect(api.whoami({ credentials: ADMIN })).rejects.toThrow('--allow-anonymous');
    expect(await api.ask('/management')).toMatchObject({
      status: 403,
      text: expect.stringContaining('--allow-anonymous'),
    });
  });

  test('admits anyone when asked to, with a warning', async () => {
    const api = await openApi();
    expect(api.logged).toEqual([expect.stringContaining('--allow-anonymous is set')]);
    expect(await api.whoami()).toMatchObject({ user: 'anonymous' });
    expect(JSON.parse((await api.ask('/management')).text).caller.user).toBe('anonymous');
  });

  test('is not trusted by a client that expects a proof', async () => {
    const api = await openApi();
    expect(await api.whoami({ allowAnonymous: false })).toMatchObject({ user: '$local' });
    await expect(api.whoami({ credentials: ADMIN })).rejects.toThrow('without --user');
  });

  test("when open, still refuses other sites' pages and names", async () => {
    const api = await openApi({ allowedOrigins: ['http://ops.example:9990'] });
    const status = async (headers) => (await api.ask('/management', headers)).status;
    expect(await status({ origin: 'http://other.example' })).toBe(403);
    expect(await status({ host: 'other.example:9990', origin: 'http://other.example:9990' })).toBe(403);
    for (const host of ['localhost:1', '[::1]:1', 'ops.example']) expect(await status({ host })).toBe(200);
  });
});

test('an interface with a realm is never opened', async () => {
  const api = await openApi({ realm: {} });
  expect((await api.ask('/management')).status).toBe(401);
  expect(await api.whoami()).toMatchObject({ user: '$local' });
  expect(api.logged).toEqual([]);
});

test('a page from an allowed origin passes its preflight, and must still log in', async () => {
  const origin = 'https://ops.example';
  const api = await openApi({ realm: {}, allowedOrigins: [`${origin}:443/`, 'file:///x'] });
  const headers = { 'access-control-allow-origin': origin };
  expect(await api.ask('/management', { origin }, 'OPTIONS')).toMatchObject({ status: 200, headers });
  expect(await api.ask('/management', { origin })).toMatchObject({ status: 401, headers });
  expect((await api.ask('/management', { origin: 'null' }, 'OPTIONS')).status).toBe(403);
});

test('a JBoss Remoting client is refused, and the log says why', async () => {
  const api = await openApi({ realm: {} });
  expect((await api.ask('/', { connection: 'upgrade', upgrade: 'jboss-remoting' })).status).toBe(501);
  expect(api.logged).toEqual([expect.stringContaining('does not speak JBoss Remoting')]);
});
