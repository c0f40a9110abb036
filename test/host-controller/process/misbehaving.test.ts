import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { endpointAt, probeAddresses } from '../../../host-controller/process/health/port.ts';
import { listeners } from '../../../host-controller/process/system/listeners.ts';
import { answering, failureOf, isRunning, nodeApp, rig, trial } from './rig.ts';

const STUBBORN = {
  ...nodeApp(
    'response.end(String(process.pid))',
    `process.on('SIGTERM', () => console.log('ignored TERM'));`,
  ),
  Procfile: 'web: node server.js & wait',
};

async function occupy(port) {
  const other = createServer((_, response) => response.end('other'));
  await new Promise((listening) => other.listen(port, '127.0.0.1', listening));
  onTestFinished(() => other.close());
}

test('P3: a child that ignores TERM behind a wrapper never survives a restart, or its wrapper', async () => {
  const { server, spec, app, served, port, first } = await rig();
  const stubborn = spec(await app(STUBBORN, { stopTimeout: 40 }));
  await server.start(stubborn);
  for (let restart = 0; restart < 20; restart++) {
    const child = await served();
    await server.attempt(stubborn, trial('all'));
    await server.keep();
    expect(isRunning(child)).toBe(false);
    expect(listeners().filter((listener) => listener.port === port)).toHaveLength(1);
  }

  const child = await served();
  process.kill(first().pid, 'SIGKILL');
  await expect.poll(first).toMatchObject({ state: 'ready', restarts: 1 });
  expect(isRunning(child)).toBe(false);
  await server.stop();
  expect(listeners().filter((listener) => listener.port === port)).toEqual([]);
});

test('P3: the whole group gets TERM, and kill cuts the wait short', async () => {
  const { server, spec, app, served } = await rig();
  const stubborn = spec(await app(STUBBORN, { stopTimeout: 600_000 }));
  await server.start(stubborn);
  const stopped = server.stop();
  const output = async () => (await server.readLog(stubborn.folders.log, { lines: 5 })).text;
  await expect.poll(output).toBe('ignored TERM\n');
  expect(server.status().state).toBe('stopping');
  await Promise.all([server.kill(), stopped]);
  expect([server.status().state, await served()]).toEqual(['stopped', 'nothing']);
});

test('a child that leaves the process group still counts as the server, and is stopped with it', async () => {
  const { server, spec, app, served } = await rig();
  await server.start(spec(await app({ ...answering('v1'), Procfile: 'web: setsid node server.js & wait' })));
  expect(await served()).toBe('v1');
  await server.stop();
  expect(await served()).toBe('nothing');
});

test('P4: a port that another process holds fails the deployment by name', async () => {
  const { server, spec, app, port } = await rig();
  await occupy(port);
  await server.start(spec([]));
  expect(await failureOf(server.attempt(spec(await app(answering('v1'))), trial()))).toContain(
    `shop.zip failed on host1/web-1: port ${port} on 127.0.0.1 is held by another process (pid ${process.pid},`,
  );
  await server.revert();
  expect(server.status()).toMatchObject({ state: 'started', deployments: [] });
});

test('P4: a 200 from a process that takes the port after the spawn does not count', async () => {
  const { server, spec, app, port, first } = await rig();
  const failure = failureOf(server.start(spec(await app({ Procfile: 'web: sleep 600' }))));
  await expect.poll(() => first().pid).toBeDefined();
  await occupy(port);
  expect(await failure).toContain(`port ${port} on 127.0.0.1 is held by another process`);
});

test('P5: an app that exits until a file appears shows its next attempt and recovers unaided', async () => {
  const { server, spec, app, served, folder, first } = await rig();
  const flag = join(folder, 'flag');
  const waiting = await app({ ...answering('v1'), Procfile: `web: cat ${flag} && exec node server.js` });
  expect(await failureOf(server.start(spec(waiting)))).toMatch(/exited with code 1 .*\n {2}\| cat: /);
  expect(server.status().state).toBe('failed');
  // The next attempt may be under way already.
  await expect.poll(() => first().nextAttemptAt ?? 0).toBeGreaterThan(server.status().startedAt);

  writeFileSync(flag, '');
  await expect.poll(() => server.status().state).toBe('started');
  expect([await served(), first().failure, first().restarts > 0]).toEqual(['v1', undefined, true]);
});

test('P6: a flood of output is rotated again and again, and the files stay near their cap', async () => {
  const { server, spec, app, folder } = await rig();
  const done = join(folder, 'done');
  const command = `yes 'a line of output' | head -c 30000000; touch ${done}; sleep 600`;
  const log = { maxBytes: 100_000, backups: 2 };
  const flooding = spec(await app({ Procfile: `web: ${command}` }, { binding: undefined }), { log });
  await server.start(flooding);
  await expect.poll(() => existsSync(done)).toBe(true);

  const path = (name) => join(flooding.folders.log, name);
  const names = () => readdirSync(flooding.folders.log).filter((name) => name.startsWith('output'));
  await expect.poll(() => statSync(path('output.log')).size).toBeLessThan(100_000);
  await expect.poll(names).toEqual(['output.log', 'output.log.1', 'output.log.2']);
  await server.stop();
  for (const name of names()) expect(statSync(path(name)).size).toBeLessThan(250_000);
  expect(readFileSync(path('output.log'), 'utf8')).toContain('[reeve] The output was rotated here.');
});

test.each([
  [
    'answers 500',
    nodeApp(`response.writeHead(500).end('no database')`, `console.log('last words')`),
    { startTimeout: 3000 },
    /start-timeout of 3 s: GET \/health\/ready answered 500 \(no database\)\./,
  ],
  [
    'never listens',
    { Procfile: 'web: echo last words; sleep 600' },
    { startTimeout: 500 },
    /start-timeout of 0.5 s: nothing listens on port \d+/,
  ],
  [
    'gets ready and then exits',
    nodeApp('++asked > 1 ? process.exit(3) : response.end()', `let asked = 0; console.log('last words')`),
    { minHealthyTime: 20_000, readyPath: '/' },
    /exited with code 3 after [\d.]+ s, before it (had been ready for 20 s|was ready)\./,
  ],
])(
  'R1: an app that %s fails with its cause and last output, and rolls back',
  async (_, files, rules, cause) => {
    const { server, spec, app, served } = await rig();
    const v1 = spec(await app(answering('v1', `console.log('an earlier run')`)));
    await server.start(v1);
    const failure = await failureOf(server.attempt(spec(await app(files, rules)), trial()));
    expect(failure).toMatch(cause);
    expect(failure.split('\n').slice(1)).toEqual(['  | last words']);
    await expect.poll(served).toBe('v1');
    await server.revert();
    expect(server.status()).toMatchObject({ state: 'started', spec: v1 });
  },
);

test('R2: a server in a crash loop fails a bad version and takes a good one', async () => {
  const { server, spec, app, served } = await rig();
  const exiting = async (code) => spec(await app({ Procfile: `web: exit ${code}` }));
  const v1 = await exiting(1);
  await expect(server.start(v1)).rejects.toThrow('code 1');
  await expect(server.attempt(v1, trial())).rejects.toThrow('code 1');
  await expect(server.attempt(await exiting(2), trial())).rejects.toThrow('code 2');
  await server.revert();
  expect(server.status()).toMatchObject({ state: 'failed', spec: v1 });

  await server.attempt(spec(await app(answering('v2'))), trial());
  expect([server.status().state, await served()]).toEqual(['started', 'v2']);
});

test('a process that fails its liveness checks is replaced', async () => {
  const { server, spec, app, first, logged } = await rig();
  const files = nodeApp(`response.writeHead(request.url === '/live' ? 503 : 200).end()`);
  await server.start(spec(await app(files, { livePath: '/live', liveInterval: 20, liveFailures: 2 })));
  await expect.poll(() => first().restarts).toBeGreaterThan(0);
  expect(logged[0]).toContain('missed 2 liveness checks in a row: GET /live answered 503');
});

test.each([
  ['has only /health', nodeApp(`response.writeHead(request.url === '/health' ? 200 : 404).end()`)],
  ['has no health path', nodeApp('response.writeHead(404).end()')],
  ['never ends its answer', nodeApp(`setInterval(() => response.write('x'.repeat(9999)), 1)`)],
  [
    'does not speak HTTP',
    {
      'package.json': '{"main":"tcp"}',
      'tcp.js': `require('net').createServer((s) => s.on('error', () => {}).end('+OK')).listen(process.env.PORT, process.env.HOST)`,
    },
  ],
])('an app that %s gets ready', async (_, files) => {
  const { server, spec, app, first, port } = await rig();
  await server.start(spec(await app(files)));
  expect(first()).toMatchObject({ state: 'ready', ports: [port] });
});

test('a wildcard address is probed through loopback, where a socket on the very address wins', async () => {
  const wildcard = { address: '0.0.0.0', port: 8080, inode: '1' };
  const exact = { address: '127.0.0.1', port: 8080, inode: '2' };
  expect(await probeAddresses('0.0.0.0')).toEqual(['127.0.0.1']);
  expect(await probeAddresses('0:0:0:0:0:0:0:0')).toEqual(['::1', '127.0.0.1']);
  expect(endpointAt('127.0.0.1', 8080, [wildcard]).sockets).toEqual([wildcard]);
  expect(endpointAt('127.0.0.1', 8080, [wildcard, exact]).sockets).toEqual([exact]);
  expect(endpointAt('127.0.0.2', 8080, [exact])).toBeUndefined();
});
