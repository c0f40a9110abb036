import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { processRuntime } from '../../../host-controller/process/runtime.ts';
import { answering, isRunning, rig } from './rig.ts';

const CONTROLLER = buildSync({
  stdin: {
    resolveDir: fileURLToPath(new URL('../../..', import.meta.url)),
    contents: `import { processRuntime } from './host-controller/process/runtime.ts';
      const { folder, dataFolder, calls } = JSON.parse(process.argv[2]);
      const contentPath = (hash) => folder + '/' + hash;
      const runtime = processRuntime({ dataFolder, contentPath, environment: process.env, log: console });
      for (const [method, spec] of calls) await runtime.server(spec.name)[method](spec, { replace: [] });
      console.log(JSON.stringify(calls.map(([, { name }]) => runtime.server(name).status().deployments[0]?.pid)));
      setInterval(() => {}, 1000);`,
  },
  banner: {
    js: `import { createRequire as from } from 'node:module'; const require = from(import.meta.url);`,
  },
  ...{ bundle: true, platform: 'node', format: 'esm', write: false },
}).outputFiles[0].text;

/** Makes the calls in a controller of its own, kills that, and returns the pid of each call's server. */
async function killedController({ folder, dataFolder, runtime }, ...calls) {
  const script = join(folder, 'controller.mjs');
  writeFileSync(script, CONTROLLER);
  const input = JSON.stringify({ folder, dataFolder, calls });
  const controller = spawn(process.execPath, [script, input], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(async () => {
    controller.kill('SIGKILL');
    for (const name of await runtime.adopt()) await runtime.server(name).kill();
  });
  const [pids] = await once(controller.stdout, 'data');
  // A process can be ready before its pid is on disk.
  await expect.poll(() => launchesIn(dataFolder).every(({ leader }) => leader)).toBe(true);
  controller.kill('SIGKILL');
  await once(controller, 'exit');
  return JSON.parse(pids);
}

function launchesIn(dataFolder) {
  const folder = join(dataFolder, 'servers');
  return readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).launches ?? []);
}

function editRecord({ dataFolder }, edit) {
  const path = join(dataFolder, 'servers', 'web-1.json');
  const record = JSON.parse(readFileSync(path, 'utf8'));
  edit(record);
  writeFileSync(path, JSON.stringify(record));
}

test('P1: a survivor is adopted with no line lost, is watched, and can be stopped', async () => {
  const host = await rig();
  const { runtime, server, first, served, port } = host;
  const counting = host.spec(
    await host.app(answering('v1', 'let n = 0; setInterval(() => console.log(n++), 10);')),
  );
  const [pid] = await killedController(host, ['start', counting]);
  expect(statSync(join(host.dataFolder, 'servers', 'web-1.json')).mode & 0o777).toBe(0o600);

  expect(await runtime.adopt()).toEqual(['web-1']);
  await expect.poll(first).toMatchObject({ state: 'ready', pid, ports: [port] });
  expect(server.canTake(counting)).toBe(true);
  const lines = async () =>
    (await server.readLog(counting.folders.log, { lines: 99_999 })).text.trim().split('\n');
  await expect.poll(async () => (await lines()).length).toBeGreaterThan(30);
  expect((await lines()).filter((line, index) => line !== String(index))).toEqual([]);

  process.kill(pid, 'SIGKILL');
  await expect.poll(first).toMatchObject({ state: 'ready', restarts: 1 });
  await server.stop();
  expect(await served()).toBe('nothing');
});

test('P2: an unrelated process that a record points at gets no signal', async () => {
  const host = await rig();
  const [pid] = await killedController(host, ['start', host.spec(await host.app(answering('v1')))]);
  const bystander = spawn('sleep', ['600'], { detached: true });
  onTestFinished(() => bystander.kill());
  editRecord(host, ({ launches }) => (launches[0].leader.pid = bystander.pid));

  await host.runtime.adopt();
  await expect.poll(() => host.server.status().state).toBe('started');
  await host.server.stop();
  expect([isRunning(bystander.pid), isRunning(pid)]).toEqual([true, false]);
});

test('a process whose pid was never recorded is found by its token', async () => {
  const host = await rig();
  const [pid] = await killedController(host, ['start', host.spec(await host.app(answering('v1')))]);
  editRecord(host, ({ launches }) => Object.assign(launches[0], { leader: undefined, healthy: false }));
  await host.runtime.adopt();
  await expect.poll(host.first).toMatchObject({ state: 'ready', pid });
});

test('P7: a damaged record is set aside and its process ended, and a stopped server stays stopped', async () => {
  const host = await rig();
  const worker = await host.app({ Procfile: 'web: sleep 600' }, { binding: undefined });
  const [a, b, c] = ['a', 'b', 'c'].map((name) => host.spec(worker, { name }));
  const pids = await killedController(host, ['start', a], ['start', b], ['start', c], ['stop', c]);
  const record = join(host.dataFolder, 'servers', 'b.json');
  truncateSync(record, 100);

  expect(await host.runtime.adopt()).toEqual(['a']);
  await host.runtime.settle(false);
  expect([isRunning(pids[0]), isRunning(pids[1]), existsSync(`${record}.damaged`)]).toEqual([
    true,
    false,
    true,
  ]);
  expect(host.logged[0]).toContain(`${record}.damaged`);
});

test.each(['revert', 'crash'])(
  'a trial that was left open goes back to the last good spec on a %s',
  async (end) => {
    const host = await rig();
    const [v1, v2] = [host.spec(await host.app(answering('v1'))), host.spec(await host.app(answering('v2')))];
    const [pid] = await killedController(host, ['start', v1], ['attempt', v2]);
    expect(await host.served()).toBe('v2');
    if (end === 'crash') process.kill(pid, 'SIGKILL');
    await host.runtime.adopt();
    if (end === 'revert') await host.server.revert();
    await expect.poll(host.served).toBe('v1');
  },
);

test('a record from before a reboot is dropped', async () => {
  const host = await rig();
  await killedController(host, ['start', host.spec([])]);
  editRecord(host, (record) => (record.bootId = 'another'));
  expect(await host.runtime.adopt()).toEqual([]);
});

/** The controller after the one that `host.runtime` is, or one on another data folder. */
function another({ folder, dataFolder }, data = dataFolder) {
  const log = { info() {}, warn() {}, error() {} };
  return processRuntime({
    dataFolder: data,
    contentPath: (hash) => join(folder, hash),
    environment: {},
    log,
  });
}

test('a process that was started while its record could not be written is taken over', async () => {
  const host = await rig();
  const [pid] = await killedController(host, ['start', host.spec(await host.app(answering('v1')))]);
  editRecord(host, ({ launches: [launch] }) => {
    launch.token = 'of an earlier launch';
    launch.leader.startTime--;
  });
  await host.runtime.adopt();
  await expect.poll(host.first).toMatchObject({ state: 'ready', pid });
});

test('a record that could not be written is written once that is possible', async () => {
  const host = await rig();
  const obstacle = join(host.dataFolder, 'servers');
  mkdirSync(host.dataFolder, { recursive: true });
  writeFileSync(obstacle, '');
  await host.server.start(host.spec(await host.app(answering('v1'))));
  await host.runtime.settle(true);
  rmSync(obstacle);
  await expect.poll(() => launchesIn(host.dataFolder)[0].leader.pid).toBe(host.first().pid);
});

test('a record that cannot be read holds up no other', async () => {
  const host = await rig();
  await killedController(host, ['start', host.spec([])]);
  mkdirSync(join(host.dataFolder, 'servers', 'a.json'));
  expect(await host.runtime.adopt()).toEqual(['web-1']);
  expect(host.logged[0]).toContain('a.json.damaged');
});

test('a newer format is refused, and a copy of the folder is ignored, with the server left alone', async () => {
  const host = await rig();
  const [pid] = await killedController(host, ['start', host.spec(await host.app(answering('v1')))]);
  const copy = join(host.folder, 'copy');
  cpSync(join(host.dataFolder, 'servers'), join(copy, 'servers'), { recursive: true });
  expect(await another(host, copy).adopt()).toEqual([]);

  editRecord(host, (record) => record.format++);
  await expect(another(host).adopt()).rejects.toThrow('from a newer Reeve');
  editRecord(host, (record) => record.format--);
  await host.runtime.adopt();
  await expect.poll(host.first).toMatchObject({ state: 'ready', pid });
});

test('what a dead leader left behind holds up the next spawn but not the adoption, even without a token', async () => {
  const host = await rig();
  const children = join(host.folder, 'children');
  const command = `trap '' TERM; env -i sleep 600 & bare=$!; sleep 600 & echo $bare $! >${children}; wait`;
  const worker = await host.app(
    { Procfile: `web: ${command}` },
    { binding: undefined, stopTimeout: 600_000 },
  );
  const [leader] = await killedController(host, ['start', host.spec(worker)]);
  await expect.poll(() => readFileSync(children, 'utf8')).toMatch(/^\d+ \d+\n/);
  const pids = readFileSync(children, 'utf8').split(' ').map(Number);
  process.kill(leader, 'SIGKILL');
  await expect.poll(() => isRunning(leader)).toBe(false);

  expect(await host.runtime.adopt()).toEqual(['web-1']);
  expect([...pids.map(isRunning), host.first().pid]).toEqual([true, true, undefined]);
  await host.server.kill();
  expect(pids.map(isRunning)).toEqual([false, false]);
});
