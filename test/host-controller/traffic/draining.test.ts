import { describe, expect, test } from 'vitest';
import { answering, isRunning, rig, trial } from '../process/rig.ts';
import { fakeBalancer, wired } from './wired.ts';

const soon = (read) => expect.poll(read, { interval: 5 });
const WORKER = { Procfile: 'web: exec sleep 600' };

/** A real server on `host1`, which runs v1 behind a balancer on the host `at`. */
async function balanced({ at = 'edge', drain = undefined, groups = ['web'], more = async () => [] } = {}) {
  const parts = await rig();
  const { server, app } = parts;
  const domain = wired();
  const balancer = fakeBalancer(...groups);
  const servers = () =>
    [server.serving() ?? []].flat().map((it) => ({ host: 'host1', server: 'web-1', ...it }));
  const own = domain.host('host1', { servers, balancer: at === 'host1' ? balancer : undefined }).join();
  const edge = at === 'edge' ? domain.host('edge', { balancer }).join() : undefined;
  server.rotation.attendant = own.traffic.attendantOf('web-1');
  const others = await more(app);
  const version = async (answer, prelude, rules) =>
    parts.spec([await app(answering(answer, prelude), rules), ...others], { drain });
  const seen = () => balancer.sees('host1')?.servers?.[0];
  await server.start(await version('v1'));
  await soon(() => seen()?.state).toBe('ready');
  await soon(() => own.traffic.isRouted(groups[0])).toBe(true);
  const isAwaited = () => soon(balancer.awaited).toEqual(['host1/web-1']);
  return { ...parts, ...domain, own, edge, balancer, version, seen, isAwaited };
}

describe('a replacement', () => {
  test('waits for the balancer, and drains only what it touches', async () => {
    const more = async (app) => [
      await app(answering('admin'), { name: 'admin.zip', binding: 'admin-http' }),
      await app(WORKER, { name: 'worker.zip', binding: undefined }),
    ];
    const { server, balancer, version, seen, served, isAwaited, port } = await balanced({ more });
    const replaced = server.attempt(await version('v2'), trial());
    await isAwaited();
    const at = (port) => ({ address: '127.0.0.1', port });
    expect(seen()).toMatchObject({ state: 'draining', http: at(port) });
    expect(seen().deployments.map(({ name, state, http }) => [name, state, http])).toEqual([
      ['admin.zip', 'ready', at(port + 1)],
      ['shop.zip', 'draining', at(port)],
      ['worker.zip', 'ready', undefined],
    ]);
    expect(await served()).toBe('v1');

    balancer.finish();
    await replaced;
    expect([server.serving().state, await served()]).toEqual(['ready', 'v2']);
  });

  test('of a worker leaves its server in rotation', async () => {
    const worker = (app, rules) =>
      app(
        { ...WORKER, note: String(rules?.minHealthyTime) },
        { name: 'worker.zip', binding: undefined, ...rules },
      );
    const { server, app, spec, balancer } = await balanced({ more: async (app) => [await worker(app)] });
    const [shop] = server.status().spec.deployments;
    const next = spec([shop, await worker(app, { minHealthyTime: 600_000 })]);
    const failed = server.attempt(next, trial());
    await soon(() => server.status().deployments[1]).toMatchObject({ state: 'ready', fit: false });
    expect(server.serving()).toMatchObject({ state: 'ready', deployments: [{}, { state: 'starting' }] });

    process.kill(server.status().deployments[1].pid, 'SIGKILL');
    await expect(failed).rejects.toThrow('before it had been ready');
    await server.revert();
    const states = balancer.seen.flatMap(({ hosts }) => hosts.at(-1).servers?.[0]?.state ?? []);
    expect(new Set(states.slice(states.indexOf('ready')))).toEqual(new Set(['ready']));
  });

  test('that has yet to prove healthy gets no traffic, and is not drained', async () => {
    const { server, balancer, version, seen, first, isAwaited } = await balanced();
    const failed = server.attempt(await version('v2', '', { minHealthyTime: 600_000 }), trial());
    await isAwaited();
    balancer.finish();
    await soon(() => first().state).toBe('ready');
    expect(server.serving().state).toBe('starting');

    process.kill(first().pid, 'SIGKILL');
    await expect(failed).rejects.toThrow('before it had been ready');
    await server.revert();
    await soon(() => seen().state).toBe('ready');
    expect(balancer.awaited()).toEqual([]);
  });
});

describe('a stop', () => {
  test("waits for the delay too, and an operator's timeout wins", async () => {
    const drain = { timeout: 30_000, delay: 2000 };
    const { server, balancer, served, isAwaited, pass, pending, logged } = await balanced({ drain });
    const stopped = server.stop(90_000);
    await isAwaited();
    expect(new Set(pending())).toEqual(new Set([2000, 90_000]));
    balancer.finish();
    await soon(pending).toEqual([90_000, 2000]);
    expect([await served(), server.serving().state]).toEqual(['v1', 'draining']);
    pass(2000);
    await stopped;
    expect([await served(), logged]).toEqual(['nothing', []]);
  });

  const ENDINGS = {
    'the timeout, which is logged': ({ pass, logged }) => (
      pass(30_000),
      soon(() => logged).toEqual([expect.stringContaining('web-1 was not drained within 30 s')])
    ),
    'a kill': ({ server }) => server.kill(),
    'the death of the process': (_, pid) => process.kill(pid, 'SIGKILL'),
    'the loss of the master, which is logged': ({ own, logged }) => (
      own.part(),
      soon(() => logged).toEqual([expect.stringContaining('web-1 goes on with no master')])
    ),
    "the shutdown of the balancer's host": ({ edge }) => edge.part(true),
    "the loss of the balancer's host, which is logged": ({ edge, pass, logged }) => (
      edge.part(),
      pass(20_000),
      soon(() => logged.at(-1)).toContain('host1/web-1 goes on without the balancer on host edge')
    ),
  };
  test.for(Object.keys(ENDINGS))('stops waiting at %s', async (ending) => {
    const parts = await balanced();
    const { pid } = parts.first();
    const stopped = parts.server.stop();
    await parts.isAwaited();
    expect(isRunning(pid)).toBe(true);
    await ENDINGS[ending](parts, pid);
    await stopped;
    expect(isRunning(pid)).toBe(false);
  });

  test.for([
    ['draining is off', { drain: { timeout: 0, delay: 2000 } }],
    ['no balancer routes to the group', { groups: ['other'] }],
  ])('signals at once where %s', async ([, options]) => {
    const { server, first } = await balanced(options);
    const stopped = server.stop();
    expect(first().state).toBe('stopping');
    await stopped;
  });

  test("waits for a balancer's host that is expected back", async () => {
    const { server, edge, balancer, seen, served, isAwaited, pending, logged } = await balanced();
    edge.part();
    const stopped = server.stop();
    await soon(pending).toEqual([20_000, 30_000, 30_000]);
    edge.join();
    await isAwaited();
    expect([seen().state, await served()]).toEqual(['draining', 'v1']);
    balancer.finish();
    await stopped;
    expect(logged).toEqual([]);
  });

  test('waits for a balancer that only an earlier master has heard of', async () => {
    const { server, file, served } = await balanced();
    const { host, pending } = wired(file.saved);
    const own = host('host1').join();
    server.rotation.attendant = own.traffic.attendantOf('web-1');
    await soon(() => own.traffic.isRouted('web')).toBe(true);
    const stopped = server.stop();
    await soon(pending).toEqual([20_000, 30_000, 30_000]);
    const balancer = fakeBalancer('web');
    host('edge', { balancer }).join();
    await soon(balancer.awaited).toEqual(['host1/web-1']);
    expect(await served()).toBe('v1');
    balancer.finish();
    await stopped;
  });

  test('tells a balancer on the same host with the master gone', async () => {
    const { server, own, balancer, seen, served, isAwaited } = await balanced({ at: 'host1' });
    own.part();
    const stopped = server.stop();
    await isAwaited();
    expect([seen().state, await served()]).toEqual(['draining', 'v1']);
    balancer.finish();
    await stopped;
  });

  test('does not drain again what was withdrawn for a shutdown', async () => {
    const { server, balancer, served, isAwaited } = await balanced();
    const withdrawn = server.withdraw(0);
    await isAwaited();
    balancer.finish();
    await withdrawn;
    expect([server.serving().state, await served()]).toEqual(['draining', 'v1']);
    await server.stop();
    expect(balancer.awaited()).toEqual([]);
  });
});

test('suspend and resume answer once the balancer follows, and a timeout waits for requests too', async () => {
  const { server, balancer, seen, isAwaited } = await balanced();
  await server.setSuspended(true);
  expect([seen().state, balancer.awaited()]).toEqual(['suspended', []]);
  await server.setSuspended(false);
  expect(seen().state).toBe('ready');

  let isAnswered = false;
  const suspended = server.setSuspended(true, 60_000).then(() => (isAnswered = true));
  await isAwaited();
  expect(isAnswered).toBe(false);
  balancer.finish();
  await suspended;
});

test('a crash is reported, and so is the recovery', async () => {
  const { balancer, first, seen } = await balanced();
  const before = balancer.seen.length;
  process.kill(first().pid, 'SIGKILL');
  const states = () => balancer.seen.slice(before).map(({ hosts }) => hosts.at(-1).servers[0].state);
  await soon(() => states().some((state) => state !== 'ready')).toBe(true);
  await soon(() => seen().state).toBe('ready');
  expect(balancer.awaited()).toEqual([]);
});
