import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { PATIENT, pingTimeout, startProxiedDomain } from '../support/proxied-domain.ts';

const SUCCESS = { outcome: 'success' };
const BULK = 300_000;

const count = (controller, text) => controller.output().split(text).length - 1;

/** Makes the domain large, in a group that has no servers. */
async function addBulk(domain) {
  await domain.must('/server-group=spare:add', { profile: 'default', 'socket-binding-group': 'sockets' });
  await domain.must('/server-group=spare/system-property=bulk:add', { value: 'x'.repeat(BULK) });
}

test('N1: a host that was cut off is sent the difference, and restarts only what it must', async () => {
  const domain = await startProxiedDomain({ one: ['a1'] }, pingTimeout(1000));
  const { one: proxy } = domain.proxies;
  const { one } = domain.controllers;
  await addBulk(domain);
  await domain.converged('v1');

  async function whileCutOff(...changes) {
    proxy.blackHole();
    await expect.poll(() => domain.status('a1')).toBe('UNKNOWN');
    for (const change of changes) {
      const response = await domain.roll(...change);
      expect(response).toMatchObject(SUCCESS);
      expect(response['response-headers'].warnings[0].warning).toContain('Host one is disconnected');
    }
    proxy.close();
    proxy.open();
  }

  const delivered = proxy.delivered;
  await whileCutOff(['v2'], ['v3']);
  await domain.converged('v3');
  expect(domain.starts()).toEqual(['a1 v3']);
  await one.says('It was sent the difference from revision');
  expect(proxy.delivered - delivered).toBeLessThan(BULK / 2);

  await whileCutOff(['v4'], ['v3']);
  await domain.converged('v3');
  expect(domain.starts()).toEqual(['a1 v3']);

  await one.freeze();
  expect(await domain.roll('v4')).toMatchObject(SUCCESS);
  await one.thaw();
  await domain.converged('v4');
  expect(domain.starts()).toEqual(['a1 v3', 'a1 v4']);

  domain.forgetStarts();
  await whileCutOff(['v5', { brokenOn: ['a1'] }]);
  await one.says('Server a1 stays on its last good spec');
  await domain.converged('v4');
  expect(domain.starts()).toEqual(['a1 v5', 'a1 v4']);
});

test('N1: hosts that return together catch up one server at a time', async () => {
  const domain = await startProxiedDomain({ one: ['a1'], two: ['a2'] }, pingTimeout(1000));
  const proxies = Object.values(domain.proxies);
  for (const proxy of proxies) proxy.close();
  await expect.poll(() => Promise.all(['a1', 'a2'].map(domain.status))).toEqual(['UNKNOWN', 'UNKNOWN']);
  expect(await domain.roll('v2')).toMatchObject(SUCCESS);
  expect(await domain.versions()).toEqual(['v1', 'v1']);

  // From here on a slow host must not count as lost, since its turn would pass to the other.
  await domain.controllers.master.stop();
  await domain.start('master', PATIENT);
  const release = { a1: domain.hold('a1'), a2: domain.hold('a2') };
  for (const proxy of proxies) proxy.open();
  await expect.poll(domain.starts).not.toEqual([]);
  const [first, second] = domain.starts()[0] === 'a1 v2' ? ['a1', 'a2'] : ['a2', 'a1'];
  await expect.poll(() => domain.status(second)).toBe('STARTED');
  expect((await domain.versions()).sort()).toEqual(['nothing', 'v1']);
  expect(domain.starts()).toEqual([`${first} v2`]);

  release[first]();
  await domain.started(`${second} v2`);
  expect((await domain.versions()).sort()).toEqual(['nothing', 'v2']);
  release[second]();
  await domain.converged('v2', 'v2');
  expect(domain.starts()).toEqual([`${first} v2`, `${second} v2`]);
});

test('a link that breaks briefly, in a download and in an update, fails nothing and repeats nothing', async () => {
  const domain = await startProxiedDomain({ one: ['a1', 'a2'] });
  const { one: proxy } = domain.proxies;
  const release = domain.hold('a1');
  const delivered = proxy.delivered;

  proxy.allow(BULK / 2);
  const response = domain.roll('v2', { padding: randomBytes(BULK).toString('base64') });
  await expect.poll(() => proxy.delivered - delivered).toBeGreaterThanOrEqual(BULK / 2);
  proxy.close();
  proxy.allow(Infinity);
  proxy.open();

  await domain.started('a1 v2');
  proxy.close();
  release();
  await expect.poll(domain.versions).toEqual(['v2', 'v1']);
  proxy.open();
  expect(await response).toMatchObject(SUCCESS);
  expect(domain.starts()).toEqual(['a1 v2', 'a2 v2']);
});

test('a host joins over a link so slow that pings are held up', async () => {
  const domain = await startProxiedDomain({}, pingTimeout(1000));
  await addBulk(domain);
  await domain.addSlave('one', [], { throttle: BULK / 2.5 });
  await expect
    .poll(() => domain.execute('/host=one:read-attribute', { name: 'host-state' }))
    .toMatchObject(SUCCESS);
});

test('a host that loses the master in mid-change holds what it has, and takes either verdict', async () => {
  const domain = await startProxiedDomain({ one: ['a1'], two: ['a2'] });
  const { one, master } = domain.controllers;

  let release = domain.hold('a2');
  const response = domain.roll('v2');
  await domain.started('a2 v2');
  domain.proxies.one.close();
  await master.says('Host one has disconnected');
  release();
  expect(await response).toMatchObject(SUCCESS);
  domain.proxies.one.open();
  await one.says('A change that this host was holding was saved');
  await domain.converged('v2', 'v2');
  expect(domain.starts()).toEqual(['a1 v2', 'a2 v2']);

  domain.forgetStarts();
  release = domain.hold('a2');
  const interrupted = domain.roll('v3').catch((error) => error.message);
  await domain.started('a2 v3');
  await master.kill();
  expect(await interrupted).toContain('was lost');
  release();
  await expect.poll(domain.versions).toEqual(['v3', 'v3']);
  await domain.start('master');
  await one.says('A change that this host was holding was undone');
  await domain.converged('v2', 'v2');
  expect(domain.starts().sort()).toEqual(['a1 v2', 'a1 v3', 'a2 v2', 'a2 v3']);
});

test('a server that was stopped, and one that declined a version, stay so over a crash', async () => {
  const domain = await startProxiedDomain({ one: ['a1', 'a2', 'a3'] });
  const { one } = domain.controllers;
  await domain.must(`${domain.config('a3')}:stop`, { blocking: true });
  const plan = { 'in-series': [{ 'server-group': { a: { 'max-failed-servers': 1 } } }] };
  expect(await domain.roll('v2', { plan, brokenOn: ['a2'] })).toMatchObject(SUCCESS);
  await domain.converged('v2', 'v1', 'nothing');

  domain.forgetStarts();
  await one.crash();
  await expect.poll(() => count(one, 'Registered with the master')).toBe(2);
  await domain.converged('v2', 'v1', 'nothing');
  expect(domain.starts()).toEqual([]);
});

test('N3: a live duplicate is refused, and a restart over a half-open link replaces its dead stream', async () => {
  const domain = await startProxiedDomain({ one: ['a1'] });
  const { one, master } = domain.controllers;
  const wait = 'A host named one is already connected. Give this one another name';
  await domain.addSlave('twin', ['a1'], { name: 'one', from: '127.0.0.2', wait });
  await master.says('A host from 127.0.0.2 was refused');
  expect(await domain.roll('v2')).toMatchObject(SUCCESS);
  await domain.controllers.twin.stop();
  expect(domain.controllers.twin.output()).not.toContain('Registered');
  expect(one.output()).not.toContain('has broken');

  domain.proxies.one.halfOpen();
  await expect.poll(() => count(one, 'Registered with the master')).toBe(2);
  await expect.poll(domain.proxies.one.held).toBe(1);

  domain.proxies.one.blackHole();
  await one.kill();
  domain.proxies.one.open();
  await domain.startSlave('one');
  await expect.poll(domain.proxies.one.held).toBe(1);
  expect(await domain.roll('v3')).toMatchObject(SUCCESS);
  expect(domain.starts()).toEqual(['a1 v2', 'a1 v3']);
});
