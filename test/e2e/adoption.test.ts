import { spawn } from 'node:child_process';
import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { factsOf } from '../../host-controller/process/system/processes.ts';
import { requireFreePort } from '../../host-controller/process/health/port.ts';
import { startDomain } from '../support/domain.ts';

const isRunning = (pid) => factsOf(pid)?.alive === true;
const recordOf = (domain, server) => domain.file('master', `data/servers/${server}.json`);

test('P1: a server outlives its controller with no line lost, and a stop ends only when its port is free', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const before = `let line = 0;
    setInterval(() => console.log(line++), 10);
    process.on('SIGTERM', () => setTimeout(() => process.exit(), 300));`;
  await domain.deploy('v1', { before });
  const pid = await domain.read('a1', 'pid');
  const lines = () =>
    readFileSync(domain.file('master', 'servers/a1/log/output.log'), 'utf8').trim().split('\n');
  const printsMore = () => expect.poll(() => lines().length).toBeGreaterThan(lines().length + 10);

  await domain.controllers.master.crash();
  await domain.reconnect();
  await domain.controllers.master.kill();
  await printsMore();
  await domain.start('master');
  expect(await domain.read('a1', 'pid')).toBe(pid);
  await printsMore();

  await domain.must('/host=master/server-config=a1:stop', { blocking: true });
  await requireFreePort({ address: '127.0.0.1', port: domain.portOf('a1') });
  expect(lines().filter((line, index) => line !== String(index))).toEqual([]);
});

test('P2: a process that a record wrongly names gets no signal, and the server starts afresh', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  const pid = await domain.read('a1', 'pid');
  await domain.controllers.master.kill();
  process.kill(pid, 'SIGKILL');
  const bystander = spawn('sleep', ['600'], { detached: true });
  onTestFinished(() => void bystander.kill());
  const record = JSON.parse(readFileSync(recordOf(domain, 'a1'), 'utf8'));
  record.launches[0].leader.pid = bystander.pid;
  writeFileSync(recordOf(domain, 'a1'), JSON.stringify(record));

  await domain.start('master');
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1' });
  expect([pid, bystander.pid]).not.toContain(await domain.read('a1', 'pid'));
  await domain.controllers.master.stop();
  expect(isRunning(bystander.pid)).toBe(true);
});

test('P7: a truncated record is set aside and reported, the others are adopted, and nothing runs twice', async () => {
  const servers = ['a1', 'a2', 'a3'];
  const domain = await startDomain({ master: servers });
  await domain.deploy('v1');
  const pids = () => Promise.all(servers.map((server) => domain.read(server, 'pid')));
  const [first, second, third] = await pids();
  await domain.controllers.master.kill();
  truncateSync(recordOf(domain, 'a2'), 100);

  await domain.start('master');
  expect(domain.controllers.master.output()).toContain(`${recordOf(domain, 'a2')}.damaged`);
  expect(existsSync(`${recordOf(domain, 'a2')}.damaged`)).toBe(true);
  await expect.poll(pids).toEqual([first, expect.any(Number), third]);
  expect(isRunning(second)).toBe(false);
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1 a2 a3' });
});
