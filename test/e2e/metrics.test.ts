import { expect, test } from 'vitest';
import { fluentd, logstash } from '../support/collectors.ts';
import { startDomain } from '../support/domain.ts';
import { scrape } from '../support/exposition.ts';

const PROPERTY = '/system-property=reeve.output.forward';
const A2 = '{host="slave",group="a",server="a2"}';
/** It has one child in its session and one that has left it, and prints on request. */
const APP = `
  for (const detached of [false, true]) require('child_process').spawn('sleep', ['600'], { detached });
  process.on('SIGUSR2', () => console.log('asked'));
  console.log('hello from', server);`;

test("a domain's servers are measured, and their output is forwarded", async () => {
  const [one, other] = [await logstash(), await fluentd()];
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  const metrics = (host = 'master') => scrape(domain.managementPort(host));
  const ask = async (server) => process.kill(await domain.read(server, 'pid'), 'SIGUSR2');

  const refused = await domain.execute(`${PROPERTY}:add`, { value: 'logs:5000' });
  expect(JSON.stringify(refused['failure-description'])).toContain('must be logstash://HOST:PORT');
  await domain.must(`${PROPERTY}:add`, { value: one.url });
  await domain.deploy('v1', { before: APP });
  await expect.poll(() => one.messages().sort()).toEqual(['hello from a1', 'hello from a2']);
  await expect.poll(metrics).toMatchObject({
    'reeve_hosts{presence="connected"}': 2,
    'reeve_servers{group="a",state="started"}': 2,
    'reeve_rollouts_ended_total{outcome="saved"}': expect.toSatisfy((count) => count >= 1),
    'reeve_operation_duration_seconds_count{operation="add",outcome="failed"}': 1,
    [`reeve_server_processes${A2}`]: 3,
    [`reeve_server_cpu_seconds_total${A2}`]: expect.toSatisfy((seconds) => seconds > 0),
    [`reeve_server_resident_memory_bytes${A2}`]: expect.toSatisfy((bytes) => bytes > 5e6),
    [`reeve_output_forwarded_lines_total${A2}`]: 1,
  });
  const own = Object.keys(await metrics('slave'));
  expect(own).toContain(`reeve_server_processes${A2}`);
  expect(own.filter((key) => key.includes('master'))).toEqual([]);

  await domain.must(`/host=slave${PROPERTY}:add`, { value: other.url });
  await domain.must(`${PROPERTY}:remove`);
  expect([await domain.read('a1', 'server-state'), await domain.read('a2', 'server-state')]).toEqual([
    'running',
    'running',
  ]);
  await ask('a2');
  await expect.poll(() => other.records).toMatchObject([{ tag: 'reeve.a.slave.a2', message: 'asked' }]);
  expect(Object.keys(await metrics()).filter((key) => /output.*a1/.test(key))).toEqual([]);

  process.kill(await domain.read('a2', 'pid'), 'SIGKILL');
  await expect.poll(metrics).toMatchObject({ [`reeve_server_restarts_total${A2}`]: 1 });
});
