import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { accountLine, ADMIN } from '../shared/management/controller.ts';
import { startConsul } from '../support/consul.ts';
import { startDomain } from '../support/domain.ts';
import { basic, followEvents } from '../support/topology.ts';

const statesIn = ({ hosts }) =>
  hosts.flatMap(({ servers = [] }) => servers.map(({ server, state }) => `${server} ${state}`)).join(', ');

test('a domain publishes who serves, through a suspension, a reload and the loss of its master', async () => {
  const consul = await startConsul();
  const flags = [`-Dreeve.consul.address=${consul.address}`];
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] }, { flags });
  const url = (host, path) => `http://127.0.0.1:${domain.managementPort(host)}${path}`;
  const ask = (host, path, headers) =>
    fetch(url(host, path), { headers: { ...headers, connection: 'close' } });
  const status = async (host, path) => (await ask(host, path)).status;
  const poll = (read) => expect.poll(read, { interval: 20 });
  const [a1, a2] = [
    `reeve:master:a1:app:${domain.portOf('a1')}`,
    `reeve:slave:a2:app:${domain.portOf('a2')}`,
  ];

  writeFileSync(domain.file('master', 'configuration/mgmt-users.properties'), accountLine(ADMIN));
  expect(await status('master', '/topology')).toBe(401);
  const reader = await followEvents(url('master', '/topology/events?deployment=app.zip'), basic(ADMIN));
  const shown = () => statesIn(reader.events().at(-1) ?? { hosts: [] });
  expect((await domain.deploy('v1')).exitCode).toBe(0);
  await poll(shown).toBe('a1 ready, a2 ready');
  await poll(consul.ids).toEqual([a1, a2]);
  const discovered = await (await ask('master', '/topology/prometheus', basic(ADMIN))).json();
  expect(discovered.flatMap(({ targets }) => targets)).toEqual(
    ['a1', 'a2'].map((name) => `127.0.0.1:${domain.portOf(name)}`),
  );

  await domain.must('/host=slave/server-config=a2:suspend');
  await poll(shown).toBe('a1 ready, a2 suspended');
  await poll(consul.ids).toEqual([a1]);
  expect(await status('slave', '/health/servers/a2/app.zip')).toBe(503);
  await domain.must('/host=slave/server-config=a2:resume');
  await poll(consul.ids).toEqual([a1, a2]);

  const { requests } = consul;
  await domain.must('/host=master:reload', { 'restart-servers': false });
  await reader.ended;
  await poll(() => status('master', '/health')).toBe(200);
  await poll(() => status('slave', '/health/ready')).toBe(200);
  await poll(() => consul.requests).toBeGreaterThan(requests);
  expect(consul.writes).not.toContain(`-${a1}`);

  await domain.controllers.master.stop();
  await poll(consul.ids).toEqual([a2]);
  await poll(() => status('slave', '/health/ready')).toBe(503);
  expect([await status('slave', '/health/live'), await status('slave', '/health/servers/a2')]).toEqual([
    200, 200,
  ]);

  await domain.controllers.slave.kill();
  const before = consul.requests;
  await domain.start('slave', [], { wait: ' is up' });
  await poll(() => status('slave', '/health/servers/a2/app.zip')).toBe(200);
  await poll(() => consul.requests).toBeGreaterThan(before);
  expect(consul.writes.filter((write) => write === `-${a2}`)).toHaveLength(1);
});
