import { once } from 'node:events';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Unreachable } from '../../../shared/rpc/session.ts';
import { connect as connectClient } from '../../../shared/management/client.ts';
import { Expression } from '../../../shared/values/value.ts';
import { freePorts } from '../../support/ports.ts';
import { closing, gate, openController, sha1 } from './controller.ts';

test('progress arrives while the operation runs, and then its response', async () => {
  const events = [
    { group: 'web', host: 'a', server: 'one', state: 'waiting' },
    { group: 'web', host: 'a', server: 'one', state: 'failed', detail: 'exit 1\nno database' },
  ];
  const finish = gate();
  const controller = await openController({
    async execute(request, onProgress) {
      events.forEach((event) => onProgress(event));
      await finish.opened;
      return { outcome: 'failed', request };
    },
  });
  const seen = [];
  const request = { operation: 'x', value: new Expression('${a}') };
  const response = (await controller.client()).execute(request, (event) => seen.push(event));
  await expect.poll(() => seen).toEqual(events);
  finish.open();
  expect(await response).toStrictEqual({ outcome: 'failed', request });
});

test('an operation goes on when its client leaves', async () => {
  const [finish, finished] = [gate(), gate()];
  const controller = await openController({
    async execute(request, onProgress) {
      if (request !== 'long') return { outcome: 'success' };
      await finish.opened;
      onProgress({ group: 'g', host: 'h', server: 's', state: 'updated' });
      finished.open();
      return { outcome: 'success' };
    },
  });
  const client = await controller.client();
  const response = client.execute('long');
  await expect.poll(() => controller.executed).toHaveLength(1);
  client.close();
  await expect(response).rejects.toThrow(/may still take effect/);
  const other = await controller.client();
  finish.open();
  await finished.opened;
  expect(await other.execute('short')).toEqual({ outcome: 'success' });
  expect(controller.logged).toEqual([]);
});

test('a fault in the controller fails the call and is logged', async () => {
  const controller = await openController({ execute: () => Promise.reject(new TypeError('no tree \ud800')) });
  await expect((await controller.client()).execute({})).rejects.toThrow(/failed: no tree/);
  expect(controller.logged).toEqual(['The call /reeve.v1.Management/Execute failed']);
});

test('messages may have 64 MiB, and no more', async () => {
  const client = await (await openController()).client();
  const request = 'x'.repeat(5 << 20);
  expect((await client.execute(request)).result.request).toHaveLength(request.length);
  await expect(client.execute(new Uint8Array(65 << 20))).rejects.toThrow(/larger than 67108864/);
});

test.each([0, 1, 3_000_000])('an upload of %i bytes is stored by its hash', async (size) => {
  const controller = await openController();
  const bytes = randomBytes(size);
  const hash = await (await controller.client()).upload([new Uint8Array(), bytes]);
  expect(hash).toBe(sha1(bytes));
  expect(readFileSync(controller.content.path(hash)).equals(bytes)).toBe(true);
});

test.each(['source fails', 'client leaves'])('nothing is stored of an upload whose %s', async (fate) => {
  const controller = await openController();
  const client = await controller.client();
  async function* source() {
    yield randomBytes(200_000);
    await expect.poll(controller.stored).toHaveLength(1);
    if (fate === 'source fails') throw new Error('unreadable');
    client.close();
    yield randomBytes(10);
  }
  await expect(client.upload(source())).rejects.toThrow(fate === 'source fails' ? 'unreadable' : Unreachable);
  await expect.poll(controller.stored).toEqual([]);
});

test('an upload that cannot be stored stops, with the cause', async () => {
  const controller = await openController();
  writeFileSync(controller.contentFolder, 'a file in the way');
  function* endless() {
    for (;;) yield new Uint8Array(65536);
  }
  const client = await controller.client();
  await expect(client.upload(endless())).rejects.toThrow(/^Cannot store content in/);
  expect(await client.execute({})).toMatchObject({ outcome: 'success' });
});

test('closing the port ends calls and connections, and a client comes back to its successor', async () => {
  const controller = await openController({ execute: () => gate().opened });
  const silent = closing(connect(controller.port, '127.0.0.1'));
  const client = await controller.client();
  const response = client.execute('first').catch((error) => error);
  await expect.poll(() => controller.executed).toHaveLength(1);
  await controller.close();
  await silent;
  expect(await response).toBeInstanceOf(Unreachable);
  expect(readdirSync(controller.authFolder)).toEqual([expect.stringMatching(/\.spare$/)]);

  const successor = await openController({ port: controller.port });
  await client.execute('second');
  expect(successor.executed).toEqual(['second']);
});

test("a busy port rejects with the system's error, and its holder goes on", async () => {
  const { port, authFolder, whoami } = await openController();
  await expect(openController({ port, authFolder })).rejects.toMatchObject({ code: 'EADDRINUSE', port });
  expect(await whoami()).toMatchObject({ user: '$local' });
});

test.each([
  ['says nothing', ''],
  ['stops within its first bytes', 'PR'],
  ['never logs in', 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n'],
  ['never ends its headers', 'POST /management HTTP/1.1\r\nHost: a'],
  ['never sends its refused body', 'POST /management HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n'],
  ['speaks another protocol', '\x16\x03\x01\x02\x00\x01'],
])('a connection that %s is dropped', async (_, text) => {
  const { port } = await openController({ patience: 100 });
  const socket = connect(port, '127.0.0.1');
  socket.write(text);
  void closing(socket);
  await expect.poll(() => socket.closed, { timeout: 15_000 }).toBe(true);
});

test('a request whose first byte comes alone is served', async () => {
  const controller = await openController();
  const socket = connect({ port: controller.port, host: '127.0.0.1', noDelay: true });
  socket.write('P');
  await controller.whoami();
  socket.write('UT /management HTTP/1.1\r\nHost: a\r\n\r\n');
  expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 405/);
  socket.destroy();
});

test('a proxy in the environment is not used', async () => {
  vi.stubEnv('grpc_proxy', `http://127.0.0.1:${await freePorts()}`);
  for (const name of ['no_grpc_proxy', 'no_proxy']) vi.stubEnv(name, undefined);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await (await openController()).whoami()).toMatchObject({ user: '$local' });
});

test.each([
  ['nothing listens', undefined, /the connection was refused/],
  ['nothing answers', (socket) => closing(socket), /did not answer in time/],
  ['another program answers', (socket) => closing(socket.end('HTTP/1.1 400 No\r\n\r\n')), /does not speak/],
])('a port where %s is unreachable', async (_, serve, cause) => {
  const port = await freePorts();
  if (serve) {
    const server = createServer(serve).listen(port, '127.0.0.1');
    onTestFinished(() => void server.close());
  }
  const timeout = cause.source.includes('time') ? 200 : undefined;
  const error = await connectClient({ address: '127.0.0.1', port, timeout }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Unreachable);
  expect(error.message).toContain(`127.0.0.1:${port}`);
  expect(error.message).toMatch(cause);
});
