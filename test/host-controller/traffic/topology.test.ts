import { expect, test } from 'vitest';
import { fakeBalancer, wired } from './wired.ts';

const soon = (read) => expect.poll(read, { interval: 5 });

function endpoint(host, state = 'ready', address = '127.0.0.1') {
  const http = { address, port: 8080 };
  const deployments = [
    { name: 'shop.zip', runtimeName: 'shop', version: '1.2', state, http },
    { name: 'worker.zip', runtimeName: 'worker.zip', state },
  ];
  return { host, server: 'w1', group: 'web', runtime: 'process', state, http, deployments };
}

test('a balancer gets the whole topology and then only differences, and other hosts get none', async () => {
  const { host, master } = wired();
  let state = 'ready';
  const one = host('one', { servers: () => [endpoint('one', state)] }).join();
  const others = Array.from({ length: 200 }, (_, index) => host(`other-${index}`).join());
  const edge = host('edge').join();
  await soon(() => master.topology.current().hosts.filter(({ servers }) => servers).length).toBe(202);
  expect(master.cover('web')).toBe(false);

  const balancer = (edge.balancer = fakeBalancer('web'));
  edge.traffic.changed();
  await soon(() => balancer.sees('one')).toStrictEqual({
    name: 'one',
    connected: true,
    servers: [endpoint('one')],
  });
  expect(balancer.seen.at(-1).hosts).toStrictEqual(master.topology.current().hosts);
  expect([master.cover('web'), master.cover('batch')]).toEqual([true, false]);

  state = 'failed';
  one.traffic.changed();
  await soon(() => balancer.sees('one').servers[0].state).toBe('failed');
  expect(edge.heard.at(-1).topology.hosts.map(({ name }) => name)).toEqual(['one']);
  for (const { heard } of [one, ...others]) expect(heard).toEqual([{ routed: { groups: ['web'] } }]);
});

test('a host that is cut off keeps its servers, one that has left has none running, and a forgotten one is gone', async () => {
  const { host, master } = wired();
  const balancer = fakeBalancer('web');
  host('edge', { balancer }).join();
  const one = host('one', { servers: () => [endpoint('one')] }).join();
  await soon(() => balancer.sees('one')?.servers).toHaveLength(1);

  one.part();
  await soon(() => balancer.sees('one')).toEqual({
    name: 'one',
    connected: false,
    servers: [endpoint('one')],
  });
  one.join().part(true);
  await soon(() => balancer.sees('one').servers).toEqual([
    { host: 'one', server: 'w1', group: 'web', state: 'stopped', deployments: [] },
  ]);
  master.forget('one');
  await soon(() => balancer.sees('one')).toBeUndefined();
});

test('a balancer is told that it knows only its own host until a master has spoken', async () => {
  const { host } = wired();
  const balancer = fakeBalancer('web');
  const edge = host('edge', { balancer, servers: () => [endpoint('edge')] });
  edge.traffic.changed();
  await soon(() => balancer.seen.at(-1)).toMatchObject({
    partial: true,
    hosts: [{ servers: [endpoint('edge')] }],
  });
  edge.join();
  await soon(() => balancer.seen.at(-1).partial).toBeUndefined();
});

test.each([
  ['0.0.0.0', '198.51.100.7', '198.51.100.7'],
  ['::', '2001:db8::7', '2001:db8::7'],
  ['0:0:0:0:0:0:0:0', '198.51.100.7', '198.51.100.7'],
  ['0.0.0.0', '2001:db8::7', '192.0.2.1'],
  ['0.0.0.0', '127.0.0.1', '192.0.2.1'],
  ['203.0.113.9', '198.51.100.7', '203.0.113.9'],
])('a server on %s of a host seen at %s is shown at %s', async (bound, origin, shown) => {
  const { host, master } = wired();
  host('one', { origin, servers: () => [endpoint('one', 'ready', bound)] }).join();
  await soon(() => master.topology.current().hosts[0].servers).toEqual([endpoint('one', 'ready', shown)]);
});

test('an older host is sent nothing, and is warned of once', async () => {
  const { host, logged } = wired();
  const balancer = fakeBalancer('web');
  host('edge', { balancer }).join();
  const old = host('old').join(2);
  await soon(() => balancer.sees('old')).toStrictEqual({ name: 'old', connected: true });
  old.part();
  await soon(() => balancer.sees('old').connected).toBe(false);
  old.join(2);
  await soon(() => balancer.sees('old').connected).toBe(true);
  expect(old.heard).toEqual([]);
  expect(logged).toEqual([expect.stringMatching(/^Host old .* not drained, and no balancer routes to them/)]);
});

test('tallies come from the balancers of the group that answer', async () => {
  const { host, master, pass, pending } = wired();
  const tally = { host: 'one', server: 'w1', counter: 'c', requests: 2 ** 40, errors: 3 };
  const [good, hung, other] = [fakeBalancer('web'), fakeBalancer('web', 'api'), fakeBalancer('batch')];
  good.counts = other.counts = [tally];
  hung.tallies = () => new Promise(() => {});
  [good, hung, other].forEach((balancer, index) => host(`edge-${index}`, { balancer }).join());
  await soon(() => ['web', 'api', 'batch'].every((group) => master.cover(group))).toBe(true);

  const tallies = master.tallies('web');
  await soon(pending).toContain(4000);
  pass(4000);
  expect(await tallies).toEqual([tally]);
});
