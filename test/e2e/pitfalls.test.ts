import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { zip } from '../support/archives.ts';
import { answerOf } from '../support/controllers.ts';
import { rolling, startDomain } from '../support/domain.ts';

/** Code for an app that exits at its start for as long as the file is there. */
const exitWhile = (file) => `if (require('node:fs').existsSync(${JSON.stringify(file)})) process.exit(3);`;

/** The processes of a server, leaving out those that have ended and wait to be reaped. */
function processesOf(folder) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`REEVE_CONFIG=${folder}`);
    } catch {
      return false;
    }
  });
}

test('P3: a wrapper whose child ignores SIGTERM leaves exactly one listener, always', async () => {
  const domain = await startDomain(
    { master: ['a1'] },
    { runtime: { 'stop-timeout': '100ms', 'min-healthy-time': '0s' } },
  );
  const archive = await zip({
    Procfile: 'web: node stubborn.cjs & wait',
    'stubborn.cjs': `process.on('SIGTERM', () => undefined);
      require('node:http').createServer((_, response) => response.end(String(process.pid))).listen(process.env.PORT);`,
  });
  writeFileSync(join(domain.folder, 'app.zip'), archive);
  expect(await domain.cli('deploy app.zip --all-server-groups')).toMatchObject({ exitCode: 0 });

  const listeners = new Set();
  const expectOneNewListener = async () => {
    const listener = await answerOf(domain.portOf('a1'));
    expect(listeners).not.toContain(listener);
    listeners.add(listener);
    expect(processesOf(domain.folder).sort()).toEqual(
      [String(await domain.read('a1', 'pid')), listener].sort(),
    );
  };
  for (let round = 0; round < 20; round++) {
    await domain.must('/host=master/server-config=a1:restart', { blocking: true });
    await expectOneNewListener();
  }

  process.kill(await domain.read('a1', 'pid'), 'SIGKILL');
  await expect.poll(() => domain.read('a1', 'restarts')).toBe(1);
  await expect.poll(() => domain.read('a1', 'server-state')).toBe('running');
  await expectOneNewListener();
});

test("P4: another process that answers on the server's port fails the deployment, by the port's number", async () => {
  const domain = await startDomain({ master: ['a1'] });
  const squatter = createServer((_, response) => response.end('squatter'));
  await once(squatter.listen(domain.portOf('a1'), '127.0.0.1'), 'listening');
  onTestFinished(() => void squatter.close());

  const { exitCode, all } = await domain.deploy('v1', {
    before: "process.on('uncaughtException', () => setInterval(() => 0, 1000));",
  });
  expect(exitCode).toBe(1);
  expect(all).toContain(String(domain.portOf('a1')));
  expect(await domain.must('/:read-children-names', { 'child-type': 'deployment' })).toEqual([]);
});

test('P5: an app that exits at its start backs off, shows its next attempt, and recovers unaided', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const obstacle = join(domain.folder, 'obstacle');
  await domain.deploy('v1', { before: exitWhile(obstacle) });
  await domain.must('/host=master/server-config=a1:stop', { blocking: true });
  writeFileSync(obstacle, '');

  const response = await domain.execute('/host=master/server-config=a1:start', { blocking: true });
  expect(response['failure-description']).toContain('exited with code 3');
  await expect.poll(() => domain.read('a1', 'restarts')).toBeGreaterThan(1);
  await expect.poll(() => domain.read('a1', 'next-attempt'), { interval: 10 }).toMatch(/^\d{4}-\d\d-\d\dT/);

  rmSync(obstacle);
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
});

test('P6: the log of a server that floods its output stays near its cap', async () => {
  const domain = await startDomain(
    { master: ['a1'] },
    { runtime: { 'log-max-size': '1m', 'log-backups': '1' } },
  );
  const flood = `let left = 400; const timer = setInterval(() => {
    process.stdout.write(left-- > 0 ? ('x'.repeat(99) + '\\n').repeat(1000) : 'the end\\n');
    if (left < 0) clearInterval(timer);
  }, 2);`;
  await domain.deploy('v1', { before: flood });
  await expect.poll(async () => (await domain.cli('logs master/a1 -n 3')).stdout).toMatch(/the end|rotated/);
  const folder = domain.file('master', 'servers/a1/log');
  const size = () => readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  await expect.poll(size).toBeLessThan(3 * 2 ** 20);
});

test('R1: an app that answers 500, never listens, or exits once ready fails with its cause, and rolls back', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  const setting = (name, value) =>
    domain.must('/profile=default/subsystem=runtime:write-attribute', { name, value });
  const expectRollback = async (options, cause) => {
    const { exitCode, all } = await domain.deploy('v2', {
      ...options,
      before: `console.log('last words'); ${options.before ?? ''}`,
    });
    expect(all).toMatch(cause);
    expect(all).toContain('| last words');
    expect(exitCode).toBe(1);
    await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
  };

  await setting('start-timeout', '3s');
  await expectRollback({ status: 500 }, /500/);
  await expectRollback({ before: 'return setInterval(() => 0, 1000);' }, /listen/);
  await setting('min-healthy-time', '3s');
  const exitOnceAsked =
    "require('node:diagnostics_channel').subscribe('http.server.response.finish', () => setTimeout(process.exit, 300, 7));";
  await expectRollback({ before: exitOnceAsked }, /exited with code 7/);
});

test('R2: servers that crash-loop on v1 go first and take a good v2, while a bad v2 still fails', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'], slave: ['a3'] });
  const [forOne, forAll] = ['one', 'all'].map((name) => join(domain.folder, name));
  const before = `if (server === 'a3') { ${exitWhile(forOne)} } ${exitWhile(forAll)}`;
  const crash = async (file, servers) => {
    writeFileSync(file, '');
    for (const server of servers) process.kill(await domain.read(server, 'pid'), 'SIGKILL');
    for (const server of servers) await expect.poll(() => domain.read(server, 'server-state')).toBe('FAILED');
  };
  await domain.deploy('v1', { before });

  await crash(forOne, ['a3']);
  const order = [];
  const note = ({ server, state }) => state === 'updating' && order.push(server);
  expect(await domain.replace('v1.1', { before: exitWhile(forAll) }, rolling('a'), note)).toMatchObject({
    outcome: 'success',
  });
  expect(order).toEqual(['a3', 'a1', 'a2']);

  await crash(forAll, ['a1', 'a2', 'a3']);
  expect(await domain.replace('bad', { brokenOn: ['a1'] }, rolling('a'))).toMatchObject({
    outcome: 'failed',
  });
  expect(await domain.replace('v2', {}, rolling('a'))).toMatchObject({ outcome: 'success' });
  expect(await domain.served()).toEqual({ v2: 'a1 a2 a3' });
});

test('R3: a stopped server is skipped, stays stopped, and later starts on the new version', async () => {
  const domain = await startDomain({ master: ['a1', 'a2'], slave: ['a3', 'a4'] });
  await domain.deploy('v1');
  await domain.must('/host=slave/server-config=a3:stop', { blocking: true });

  expect(await domain.deploy('v2', {}, '--rolling')).toMatchObject({ exitCode: 0 });
  expect(await domain.served()).toEqual({ v2: 'a1 a2 a4', nothing: 'a3' });
  expect(await domain.must('/host=slave/server-config=a3:start', { blocking: true })).toBe('STARTED');
  expect(await domain.served()).toEqual({ v2: 'a1 a2 a3 a4' });
});

test('R4: new bytes under the same name, and the removal of a variable, both take effect', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.must('/server-group=a/system-property=app.db-url:add', { value: 'db://one' });
  await domain.deploy('v1');
  await domain.deploy('v2');
  expect(await domain.served()).toEqual({ v2: 'a1' });
  expect(await domain.served('/env/APP_DB_URL')).toEqual({ 'db://one': 'a1' });

  await domain.cli('/server-group=a/system-property=app.db-url:remove{allow-resource-service-restart=true}');
  expect(await domain.served('/env/APP_DB_URL')).toEqual({ unset: 'a1' });
});
