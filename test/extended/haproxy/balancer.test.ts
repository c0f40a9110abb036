// The runtime alone, with a real HAProxy, and a topology that the test writes.
import { once } from 'node:events';
import { copyFileSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { get } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeEach, expect, test } from 'vitest';
import { HAPROXY, needHaproxy, send, startLoad } from '../../support/haproxy.ts';
import { freePorts } from '../../support/ports.ts';
import { backend, rig, topologyOf } from './rig.ts';

beforeEach(needHaproxy);

const ALL = [{ name: 'all', group: 'web' }];

async function answerers(port, count = 6, path = '/', options = {}) {
  const names = new Set();
  for (let sent = 0; sent < count; sent++) {
    const { status, json } = await send(port, path, options);
    names.add(json.server ?? status);
  }
  return [...names].sort().join(' ');
}

async function certify(file, name) {
  const flags = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout -'.split(' ');
  const { stdout } = await execa('openssl', ['req', ...flags, '-subj', `/CN=${name}`]);
  writeFileSync(file, `${stdout}\n`);
  return file;
}

test('the most specific route wins, no match is a 404, and no ready server a 503', async () => {
  const odd = `/a'"\\$HOME{b}%20&`;
  const matches = {
    path: { path: '/shop' },
    deep: { path: '/shop/cart' },
    'wild; #': { host: '*.example.com' },
    host: { host: 'www.example.com' },
    both: { host: 'www.example.com', path: '/shop' },
    'o\nd d': { path: odd },
    empty: { path: '/empty' },
  };
  const { port, balancer, folder } = await rig(
    Object.entries(matches).map(([name, match]) => ({ name, group: name, ...match })),
  );
  const names = Object.keys(matches).filter((name) => name !== 'empty');
  await balancer.follow(topologyOf(...(await Promise.all(names.map((name) => backend(name, name))))));
  const at = (host, path) => answerers(port, 1, path, { headers: { host } });

  for (const path of ['/shop', '/shop/', '/shop?a=b', '/shop;jsessionid=1', '/shop/carts'])
    expect(await at('other', path)).toBe('path');
  expect(await at('other', '/shop/cart/1')).toBe('deep');
  expect(await at('a.b.example.com', '/shop/cart')).toBe('wild; #');
  expect(await at('WWW.example.com.:8080', '/')).toBe('host');
  expect(await at('www.example.com', '/shop/cart')).toBe('both');
  expect(await at('other', odd)).toBe('o\nd d');
  expect(await at('example.com', '/shopping')).toBe('404');
  expect(await at('other', '/empty')).toBe('503');
  expect(join(folder, 'master.sock').length).toBeGreaterThan(108);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
});

test('a draining server gets nothing new, finishes what it has, and comes back with no reload', async () => {
  const { port, balancer, worker } = await rig(ALL);
  const [a, b] = [await backend('a'), await backend('b')];
  const [agent, before] = [new Agent({ keepAlive: true }), await worker()];
  await balancer.follow(topologyOf(a));
  const held = send(port, '/hold', { method: 'POST' });
  await a.holding();
  expect(await answerers(port, 2, '/', { agent })).toBe('a');

  await balancer.follow(topologyOf({ ...a, state: 'draining' }, b));
  expect(await answerers(port, 6, '/', { agent })).toBe('b');
  let isIdle = false;
  const idle = balancer.untilIdle(a, new AbortController().signal).then(() => (isIdle = true));
  await balancer.untilIdle(a, AbortSignal.timeout(200));
  expect(isIdle).toBe(false);
  a.release();
  expect((await held).status).toBe(200);
  await idle;

  await balancer.follow(topologyOf(a, b));
  expect(await answerers(port)).toBe('a b');
  await balancer.follow(topologyOf(b));
  expect(await balancer.serversOf('all')).toMatchObject([{ server: 'b', state: 'up' }]);
  expect(await worker()).toBe(before);
});

test('a dead server costs no request, and is in rotation as soon as it is said to be back', async () => {
  const { port, balancer } = await rig(ALL);
  const [a, b] = [await backend('a'), await backend('b')];
  await balancer.follow(topologyOf(a, b));
  await a.close();
  expect(await answerers(port, 10, '/', { method: 'POST' })).toBe('b');
  await expect.poll(() => balancer.serversOf('all')).toMatchObject([{ state: 'down' }, { state: 'up' }]);
  await a.listen();
  await balancer.follow(topologyOf(a, b));
  expect(await answerers(port)).toBe('a b');
});

test('only a safe request is sent twice, and every failure is counted against its server', async () => {
  const { port, balancer } = await rig(ALL);
  const [a, b] = [await backend('a'), await backend('b')];
  await balancer.follow(topologyOf(a, b));
  expect(await answerers(port, 4, '/drop/a')).toBe('b');
  expect(await answerers(port, 4, '/drop/a', { method: 'POST' })).toBe('502 b');
  await answerers(port, 4, '/fail/b');
  await expect
    .poll(() => balancer.tallies('web'))
    .toMatchObject([
      { server: 'a', requests: a.seen.length, errors: a.seen.filter((url) => url === '/drop/a').length },
      { server: 'b', requests: 8, errors: 2 },
    ]);
  expect(await balancer.tallies('other')).toEqual([]);
});

test('a cookie keeps a client on its server until that drains', async () => {
  const { port, balancer } = await rig([{ ...ALL[0], sticky: true }]);
  const [a, b] = [await backend('a'), await backend('b')];
  await balancer.follow(topologyOf(a));
  const headers = { cookie: (await send(port)).headers['set-cookie'][0].split(';')[0] };
  await balancer.follow(topologyOf(a, b));
  expect(await answerers(port, 6, '/', { headers })).toBe('a');
  await balancer.follow(topologyOf({ ...a, state: 'draining' }, b));
  const moved = await send(port, '/', { headers });
  expect(moved.json.server).toBe('b');
  expect(moved.headers['set-cookie']).toHaveLength(1);
});

test('a reload keeps requests, idle connections and WebSockets, and they obey the new topology', async () => {
  const { port, balancer, change, server, worker } = await rig(ALL);
  const [a, b] = [await backend('a'), await backend('b')];
  await balancer.follow(topologyOf(a));
  const agent = new Agent({ keepAlive: true, localAddress: '127.0.0.7' });
  await send(port, '/', { agent });
  const held = send(port, '/hold');
  await a.holding();
  const socket = connect(port, '127.0.0.1').setEncoding('utf8');
  socket.write('GET / HTTP/1.1\r\nHost: x\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n');
  socket.write('Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n');
  expect((await once(socket, 'data'))[0]).toContain('101');
  const [{ pid }, before] = [server.status().deployments[0], await worker()];

  await change({ routes: [...ALL, { name: 'new', group: 'none', path: '/new' }] });
  expect(await answerers(port, 1, '/new')).toBe('503');
  expect(server.status().deployments[0].pid).toBe(pid);
  expect(await worker()).not.toBe(before);
  await balancer.follow(topologyOf({ ...a, state: 'draining' }, b));
  const late = await send(port, '/', { agent, method: 'POST' });
  expect(late.json).toMatchObject({ server: 'b', headers: { 'x-forwarded-for': '127.0.0.7' } });

  let isIdle = false;
  const idle = balancer.untilIdle(a, new AbortController().signal).then(() => (isIdle = true));
  a.release();
  expect((await held).status).toBe(200);
  socket.write('still here');
  expect(await once(socket, 'data')).toEqual(['still here']);
  expect(isIdle).toBe(false);
  socket.destroy();
  await idle;
});

test('it serves https, takes up a renewed certificate, and refuses a bad one with no harm', async () => {
  const pem = (folder, name) => certify(join(folder, "my $site's #1.pem"), name);
  const { port, balancer, change, base, server } = await rig(ALL);
  const https = { address: '127.0.0.1', port: await freePorts(), certificate: await pem(base, 'first') };
  const secure = async () => {
    const options = { host: https.address, port: https.port, rejectUnauthorized: false, agent: false };
    const [response] = await once(get(options), 'response');
    const name = response.socket.getPeerCertificate().subject.CN;
    return [name, JSON.parse((await response.toArray()).join('')).headers['x-forwarded-proto']];
  };
  await balancer.follow(topologyOf(await backend('a')));
  await change({ https });
  expect(await secure()).toEqual(['first', 'https']);
  const claims = { 'x-forwarded-proto': 'https', 'x-forwarded-for': '192.0.2.1' };
  expect((await send(port, '/', { headers: claims })).json.headers).toMatchObject({
    'x-forwarded-proto': 'http',
    'x-forwarded-for': '127.0.0.1',
  });

  await expect(change({ https: { ...https, certificate: join(base, 'missing.pem') } })).rejects.toThrow(
    /HAProxy failed on edge\/lb: it refuses .*missing\.pem/s,
  );
  await pem(base, 'second');
  await change({ https, rules: { ...server.status().spec.haproxy.rules, liveInterval: 100 } });
  expect(await secure()).toEqual(['second', 'https']);
  await pem(base, 'third');
  await expect.poll(secure).toEqual(['third', 'https']);
});

test('a change that is reverted takes its routes with it', async () => {
  const { port, balancer, server, specWith } = await rig(ALL);
  await balancer.follow(topologyOf(await backend('a')));
  await server.attempt(specWith({ routes: [] }), { replace: [], onLateFailure: () => undefined });
  expect(await answerers(port, 1)).toBe('404');
  await server.revert();
  expect(await answerers(port, 1)).toBe('a');
});

test('a reload that fails after its check leaves the old worker serving', async () => {
  const { port, balancer, change, base, worker } = await rig(ALL);
  const [binary, pem] = [join(base, 'lenient'), join(base, 'site.pem')];
  writeFileSync(binary, `#!/bin/sh\n[ "$1" = -c ] || exec '${HAPROXY}' "$@"\n`, { mode: 0o755 });
  const https = { address: '127.0.0.1', port: await freePorts(), certificate: await certify(pem, 'a') };
  await balancer.follow(topologyOf(await backend('a')));
  await change({ binary, https });
  const before = await worker();
  const missing = { ...https, certificate: join(base, 'missing.pem') };
  await expect(change({ binary, https: missing })).rejects.toThrow('its reload failed');
  expect(await answerers(port)).toBe('a');
  expect(await worker()).toBe(before);
});

test('a server that cannot be added at run time comes by a reload', async () => {
  const { port, balancer, change, base, worker } = await rig(ALL);
  const binary = join(base, 'rigid');
  const script = `#!/bin/sh\nsed -i s/roundrobin/static-rr/ haproxy.cfg\nexec '${HAPROXY}' "$@"\n`;
  writeFileSync(binary, script, { mode: 0o755 });
  await change({ binary });
  const before = await worker();
  await balancer.follow(topologyOf(await backend('a')));
  expect(await answerers(port)).toBe('a');
  expect(await worker()).not.toBe(before);
});

test.for(['master', 'worker'])('after its %s is killed it is back with the last topology', async (victim) => {
  const { port, balancer, server, worker, folder } = await rig(ALL);
  const [a, b] = [await backend('a'), await backend('b')];
  await balancer.follow(topologyOf(a, { ...b, state: 'suspended' }));
  process.kill(victim === 'worker' ? await worker() : server.status().deployments[0].pid, 'SIGKILL');
  await expect.poll(() => server.status().deployments).toMatchObject([{ state: 'ready', restarts: 1 }]);
  expect(await answerers(port)).toBe('a');
  expect(readFileSync(join(folder, 'haproxy.cfg'), 'utf8')).toMatch(/server h:b:.* disabled/);
});

test('a restart loses no request, and runs the program as it now is', async () => {
  const { port, balancer, server, base, change, specWith, worker } = await rig(ALL);
  const binary = join(base, 'haproxy');
  const install = () => (copyFileSync(HAPROXY, `${binary}.new`), renameSync(`${binary}.new`, binary));
  install();
  await balancer.follow(topologyOf(await backend('a')));
  await change({ binary });
  const load = startLoad(port, { slow: 0 });
  await load.more();
  install();
  await server.attempt(specWith({ binary }), { replace: 'all', onLateFailure: () => undefined });
  await load.more();
  expect((await load.stop()).failures).toEqual([]);
  expect(statSync(`/proc/${await worker()}/exe`).ino).toBe(statSync(binary).ino);
});

test('a restart replaces a HAProxy that does not answer', async () => {
  const { port, balancer, server, specWith, folder } = await rig(ALL);
  await balancer.follow(topologyOf(await backend('a')));
  const { pid } = server.status().deployments[0];
  renameSync(join(folder, 'master.sock'), join(folder, 'gone.sock'));
  const rules = { ...specWith({}).haproxy.rules, stopTimeout: 100 };
  await server.attempt(specWith({ rules }), { replace: 'all', onLateFailure: () => undefined });
  expect(server.status().deployments[0].pid).not.toBe(pid);
  expect(await answerers(port)).toBe('a');
});

test('a stop lets requests finish, and waits for no idle client', async () => {
  const { port, balancer, server, base } = await rig(ALL);
  const a = await backend('a');
  await balancer.follow(topologyOf(a));
  await send(port, '/', { agent: new Agent({ keepAlive: true }) });
  const held = send(port, '/hold');
  await a.holding();
  const stopped = server.stop();
  await expect.poll(() => send(port).catch(({ code }) => code)).toBe('ECONNREFUSED');
  a.release();
  expect((await held).status).toBe(200);
  await stopped;
  expect((await server.readLog(join(base, 'log'), { lines: 9 })).text).toContain('(Terminated)');
});
