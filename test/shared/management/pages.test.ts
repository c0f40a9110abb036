import { appendFileSync } from 'node:fs';
import { connect } from 'node:net';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { healthPages, serverHealthPage } from '../../../shared/management/health.ts';
import { arePagesOpen } from '../../../shared/management/pages.ts';
import { HEARTBEAT, PATIENCE, streamTopology } from '../../../shared/management/topology/events.ts';
import { topologyPages } from '../../../shared/management/topology/pages.ts';
import { digestFields } from '../../../shared/security/digest.ts';
import {
  at,
  basic,
  deployed,
  followEvents,
  serving,
  stoppedClock,
  topologySource,
} from '../../support/topology.ts';
import { accountLine, ADMIN, md5, openController } from './controller.ts';

const WARS = [deployed('shop.war', 'ready', 3, { https: at(4, '::1') }), deployed('a b/c.war', 'failed', 3)];
const SERVERS = [
  serving('a1', 'ready', 1, { deployments: [deployed('shop.zip', 'ready', 1, { version: '2' })] }),
  serving('a2', 'draining', 2, { host: 'two' }),
  serving('b1', 'failed', 3, { runtime: 'wildfly', deployments: WARS, https: at(4, '::1') }),
  serving('b2', 'stopped', 5, { runtime: undefined, deployments: [] }),
];
const poll = (read) => expect.poll(read, { interval: 5 });

async function open(options) {
  const [source, clock, master] = [topologySource(SERVERS), stoppedClock(), { name: 'master', isUp: true }];
  const health = healthPages(
    () => ({ name: 'started', isUp: true }),
    () => [master],
  );
  const pages = [...health, serverHealthPage(source), ...topologyPages(source, clock)];
  const controller = await openController({ pages, ...options });
  const url = (path) => `http://127.0.0.1:${controller.port}${path}`;
  const ask = (path, init) => fetch(url(path), init);
  const read = async (path) => (await ask(path, { headers: basic(ADMIN) })).json();
  return { ...controller, source, clock, master, url, ask, read };
}

test('the topology takes Basic and Digest, and the management API takes no Basic', async () => {
  const { ask, usersFile } = await open();
  const status = async (path, headers) => (await ask(path, { headers })).status;
  for (const path of ['/topology', '/topology/events', '/topology/prometheus']) {
    const refusal = await ask(path);
    expect(refusal.headers.get('www-authenticate')).toMatch(/^Digest .*, Basic realm="ManagementRealm"/);
    expect(await refusal.text()).toMatch(/Basic.*Prometheus.*add-user.sh.*-Dreeve.monitoring.open=true/);
    expect(await status(path, basic({ ...ADMIN, password: 'wrong' }))).toBe(401);
    expect(await status(path, basic({ user: 'nobody', password: '' }))).toBe(401);
    expect(await status(path, basic(ADMIN))).toBe(200);
  }
  const colons = { user: 'zoë', password: 'a:b:' };
  appendFileSync(usersFile, accountLine(colons));
  expect(await status('/topology', basic(colons))).toBe(200);

  const nonce = digestFields((await ask('/topology')).headers.get('www-authenticate')).get('nonce');
  const response = md5(`${md5(`admin:ManagementRealm:${ADMIN.password}`)}:${nonce}:${md5('GET:/topology')}`);
  const authorization = `Digest username="admin", nonce="${nonce}", uri="/topology", response="${response}"`;
  expect(await status('/topology', { authorization })).toBe(200);

  const api = await ask('/management', { headers: basic(ADMIN) });
  expect([api.status, api.headers.get('www-authenticate').includes('Basic')]).toEqual([401, false]);
});

test('the setting opens the pages and not the management API', async () => {
  const { ask } = await open({ arePagesOpen: true });
  expect([(await ask('/topology/')).status, (await ask('/management')).status]).toEqual([200, 401]);
  expect(arePagesOpen(new Map())).toBe(false);
  expect(() => arePagesOpen(new Map([['reeve.monitoring.open', 'yes']]))).toThrow(/true or false, not 'yes'/);
});

test('filters choose servers, and with a deployment the state is that of the deployment', async () => {
  const { read } = await open();
  const chosen = async (query) =>
    (await read(`/topology?${query}`)).hosts
      .flatMap(({ servers }) => servers.map(({ server }) => server))
      .join(' ');
  expect(await chosen('')).toBe('a1 b1 b2 a2');
  expect(await chosen('group=a')).toBe('a1 a2');
  expect(await chosen('group=a&group=b&host=one&state=ready,stopped')).toBe('a1 b2');
  expect(await chosen('deployment=shop.war&state=ready')).toBe('b1');
  expect(await chosen('deployment=shop.war&state=failed')).toBe('');
  expect((await read('/topology?deployment=shop.war')).hosts[0].servers[0].deployments).toEqual([WARS[0]]);
  for (const [path, message] of [
    ['/topology?grup=a', /no parameter "grup".*group/],
    ['/topology/events?state=up', /no state "up".*ready/],
    ['/topology?group=', /group needs a value/],
    ['/topology/prometheus?scheme=ftp', /no scheme "ftp".*https/],
  ]) {
    expect((await read(path))['failure-description']).toMatch(message);
  }
});

test('Prometheus gets each listener once, and no balancer or stopped server', async () => {
  const { read, source } = await open();
  source.set([...SERVERS, serving('e1', 'ready', 6, { runtime: 'haproxy', deployments: [] })]);
  expect(await read('/topology/prometheus')).toMatchObject([
    {
      targets: ['127.0.0.1:1'],
      labels: {
        host: 'one',
        group: 'a',
        server: 'a1',
        __meta_reeve_deployment: 'shop.zip',
        __meta_reeve_version: '2',
      },
    },
    { targets: ['127.0.0.1:3'], labels: { __meta_reeve_deployments: ',shop.war,a b/c.war,' } },
    { targets: ['127.0.0.1:2'], labels: { __meta_reeve_state: 'draining' } },
  ]);
  expect(await read('/topology/prometheus?scheme=https')).toMatchObject([
    { targets: ['[::1]:4'], labels: { __scheme__: 'https' } },
  ]);
  expect(await read('/topology/prometheus?group=none')).toEqual([]);
});

test('events begin with the present, skip what the filter hides, and end with the reader or the port', async () => {
  const { url, ask, source, clock, close } = await open({ arePagesOpen: true });
  const reader = await followEvents(url('/topology/events?host=two'));
  expect(reader.response.headers.get('content-type')).toBe('text/event-stream');
  source.set(SERVERS.slice(0, 2));
  source.set([serving('a2', 'stopped', 2, { host: 'two' })]);
  clock.advance(HEARTBEAT);
  await poll(reader.text).toContain(': heartbeat\n\n');
  expect(reader.events().map(({ version, hosts }) => `${version} ${hosts[0].servers[0].state}`)).toEqual([
    '1 draining',
    '3 stopped',
  ]);
  expect((await ask('/topology/events', { method: 'HEAD' })).status).toBe(200);
  (await followEvents(url('/topology/events'))).leave();
  await poll(() => source.listeners.size).toBe(1);
  await close();
  await reader.ended;
  await poll(() => source.listeners.size + clock.timers.size).toBe(0);
});

test('a reader that stalls is owed only the newest state, and is dropped in the end', async () => {
  const [source, clock, written] = [topologySource(SERVERS), stoppedClock(), []];
  let take;
  const write = (chunk, _, done) => (written.push(String(chunk).split('\n')[0]), (take = done));
  const body = new Writable({ highWaterMark: 1, write });
  streamTopology(body, source, (topology) => topology, clock);
  const first = body.writableLength;
  for (let port = 1; port <= 1000; port++) source.set([serving('a1', 'ready', port)]);
  for (let beat = 1; beat < PATIENCE; beat++) clock.advance(HEARTBEAT);
  expect(body.writableLength).toBe(first);
  take();
  await poll(() => written).toEqual(['id: 1', 'id: 1001']);
  for (let beat = 1; beat < PATIENCE; beat++) clock.advance(HEARTBEAT);
  expect(body.destroyed).toBe(false);
  clock.advance(HEARTBEAT);
  await poll(() => source.listeners.size + clock.timers.size).toBe(0);
});

test('a controller that is not ready is still alive', async () => {
  const { ask, master } = await open();
  const statuses = () =>
    Promise.all(
      ['', '/ready', '/live', '/started'].map(async (path) => (await ask(`/health${path}`)).status),
    );
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  master.isUp = false;
  expect(await statuses()).toEqual([503, 503, 200, 200]);
  expect(await (await ask('/health/ready')).json()).toEqual({
    status: 'DOWN',
    checks: [
      { name: 'started', status: 'UP' },
      { name: 'master', status: 'DOWN' },
    ],
  });
});

test.each([
  ['/a1', 200, 'ready\n'],
  ['/a2/', 503, 'draining\n'],
  ['/b1/shop.war', 200, 'ready\n'],
  ['/b1/a%20b%2Fc.war', 503, 'failed\n'],
  ['/b2/shop.war', 503, 'stopped\n'],
  ['/a1/other.zip', 404, 'runs no deployment other.zip'],
  ['/c1', 404, 'has no server c1'],
  ['', 404, '/health/servers/SERVER'],
  ['/%ff', 400, 'percent-encoded'],
])('/health/servers%s answers %i to every method of a balancer', async (path, status, words) => {
  const { ask } = await open();
  for (const method of ['GET', 'HEAD', 'OPTIONS']) {
    const response = await ask(`/health/servers${path}`, { method });
    expect([method, response.status]).toEqual([method, status]);
    expect(await response.text()).toContain(method === 'HEAD' ? '' : words);
  }
  expect((await ask(`/health/servers${path}`, { method: 'POST' })).status).toBe(405);
});

test("a check may be HTTP/1.0 with its site's name, which an open port refuses elsewhere", async () => {
  const { port } = await open({ realm: { unnamed: true }, allowAnonymous: true });
  const check = (path) => {
    const socket = connect(port, '127.0.0.1');
    socket.write(`OPTIONS ${path} HTTP/1.0\r\nHost: shop.example\r\n\r\n`);
    return text(socket);
  };
  expect(await check('/health/servers/a1')).toMatch(/^HTTP\/1.1 200/);
  expect(await check('/topology')).toMatch(/^HTTP\/1.1 403/);
});
