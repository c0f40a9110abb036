import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { Agent } from '../../host-controller/consul/agent.ts';
import { Registrar } from '../../host-controller/consul/registrar.ts';
import { instancesOf } from '../../host-controller/consul/services.ts';
import { consulSettings } from '../../host-controller/consul/settings.ts';
import { gate } from '../shared/management/controller.ts';
import { startConsul } from '../support/consul.ts';
import { scratchFolder } from '../support/folders.ts';
import { at, deployed, serving, stoppedClock, topologySource } from '../support/topology.ts';

const settingsOf = (given) =>
  consulSettings(new Map(Object.entries(given).map(([name, value]) => [`reeve.consul.${name}`, value])));
const poll = (read) => expect.poll(read, { interval: 5 });
const [A1, A2, A3] = [1, 2, 3].map((n) => `reeve:one:a${n}:shop:${n}`);
const servers = (...states) => states.map((state, index) => serving(`a${index + 1}`, state, index + 1));

function register({ address }, first, given = {}) {
  const [topology, clock, logged] = [topologySource(first), stoppedClock(), []];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  const settings = settingsOf({ address, ...given });
  const registrar = new Registrar({ settings, topology, owner: 'me', clock, log });
  onTestFinished(() => registrar.stop());
  const rests = () => poll(() => clock.timers.size).toBe(1);
  const later = () => rests().then(() => (clock.advance(10_000), rests()));
  return { topology, registrar, logged, clock, rests, later };
}

test('only what is ready is registered, and an agent that is up to date is not written to', async () => {
  const agent = await startConsul();
  const deployments = [deployed('My Shop.zip', 'ready', 80, { version: '1.2', https: at(443, '::1') })];
  const { later } = register(
    agent,
    [serving('a1', 'ready', 80, { deployments }), serving('a2', 'starting', 81)],
    {
      tags: '{group}, v{version},blue',
    },
  );
  await later();
  expect(agent.writes).toEqual(['+reeve:one:a1:my-shop:80']);
  expect([...agent.services.values()]).toMatchObject([
    {
      Name: 'my-shop',
      Tags: ['a', 'v1.2', 'blue'],
      Address: '127.0.0.1',
      Port: 80,
      Meta: { 'reeve-server': 'a1', 'reeve-deployment': 'My Shop.zip', 'reeve-https': '[::1]:443' },
      Check: { TCP: '127.0.0.1:80', Status: 'passing' },
    },
  ]);
});

test('a server that drains is taken out before any other is put in', async () => {
  const agent = await startConsul();
  const { topology, rests } = register(agent, servers('starting', 'starting', 'ready'));
  await rests();
  const held = gate();
  agent.gate = held.opened;
  topology.set(servers('ready', 'ready', 'ready'));
  await poll(() => agent.requests).toBe(3);
  topology.set(servers('ready', 'ready', 'draining'));
  held.open();
  await poll(() => agent.writes).toEqual([`+${A3}`, `+${A1}`, `-${A3}`, `+${A2}`]);
});

test("an earlier controller's stale entries go, and nobody else's", async () => {
  const agent = await startConsul();
  const earlier = register(agent, servers('ready', 'ready'));
  await earlier.rests();
  earlier.registrar.stop();
  agent.services.set('db', { ID: 'db', Name: 'db' });
  agent.services.set('reeve:x', { ID: 'reeve:x', Name: 'shop', Meta: { 'reeve-owner': 'another' } });
  const next = register(agent, servers('ready'));
  await next.rests();
  expect(agent.writes).toEqual([`+${A1}`, `+${A2}`, `-${A2}`]);
  await next.registrar.leave();
  expect(agent.ids()).toEqual(['db', 'reeve:x']);
});

test('an agent that was down, or has lost its entries, gets the present state and not the past', async () => {
  const agent = await startConsul();
  await agent.stop();
  const { topology, logged, later, rests } = register(agent, servers('ready', 'starting'));
  await later();
  await later();
  expect(logged).toEqual([expect.stringMatching(/cannot be brought up to date.*ECONNREFUSED/)]);
  topology.set(servers('stopped', 'ready'));
  await rests();
  await agent.start();
  await later();
  expect(agent.writes).toEqual([`+${A2}`]);
  expect(logged.at(-1)).toMatch(/up to date again/);
  agent.services.clear();
  await later();
  expect(agent.ids()).toEqual([A2]);
});

test('leaving does not wait for an agent that is down, and gives up on one that hangs', async () => {
  const agent = await startConsul();
  const hung = register(agent, servers('ready'));
  await hung.rests();
  agent.gate = gate().opened;
  const left = hung.registrar.leave();
  await poll(() => agent.requests).toBe(3);
  hung.clock.advance(2000);
  await left;

  await agent.stop();
  const down = register(agent, servers('ready'));
  await down.rests();
  await agent.start();
  await down.registrar.leave();
  expect(agent.requests).toBe(3);
  expect([hung.topology.listeners.size, down.topology.listeners.size]).toEqual([0, 0]);
});

test('the token is read afresh and never logged, and one refused service holds up no other', async () => {
  const agent = await startConsul({ token: 'secret-2', mayWrite: (name) => name !== 'a1' });
  const file = join(scratchFolder(), 'token');
  const { logged, later, rests } = register(agent, servers('ready', 'ready'), {
    'token-file': file,
    service: '{server}',
  });
  for (const content of ['token = secret-0\n', 'secret-1', Buffer.from('\ufeffsecret-2\r\n', 'utf16le')]) {
    await rests();
    writeFileSync(file, content);
    await later();
  }
  expect(agent.ids()).toEqual(['reeve:one:a2:a2:2']);
  expect(logged).toEqual(
    [
      /token-file cannot be read/,
      /must hold the token/,
      /403 "ACL not found"/,
      /register .*a1.*service:write/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(logged.join()).not.toContain('secret');
});

test('a redirect is not followed', async () => {
  const agent = await startConsul();
  const location = `http://${agent.address}/v1/agent/services`;
  const other = createServer((_, response) => response.writeHead(307, { location }).end());
  await once(other.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => other.close().closeAllConnections());
  const { logged, rests } = register({ address: `127.0.0.1:${other.address().port}` }, servers('ready'));
  await rests();
  expect([agent.requests, logged]).toEqual([0, [expect.stringContaining('answered 307')]]);
});

test('deployments under one name and address are one instance, ready when all are', () => {
  const deployments = [
    deployed('a.war', 'ready', 80),
    deployed('b.war', 'draining', 80),
    deployed('job', 'ready'),
  ];
  const { current } = topologySource([
    serving('w1', 'draining', 80, { deployments }),
    serving('idle', 'ready', 81, { deployments: [], runtime: 'wildfly' }),
    serving('e1', 'ready', 82, { deployments: [], runtime: 'haproxy' }),
  ]);
  const states = (service) =>
    [...instancesOf(current(), settingsOf({ address: '127.0.0.1', service }), 'me').values()].map(
      (each) => `${each.service.Name} ${each.state}`,
    );
  expect(states('{deployment}')).toEqual(['a ready', 'b draining', 'e ready']);
  expect(states('{group}')).toEqual(['w draining', 'e ready']);
});

test('whatever things are called, the agent takes their entries and gives them up', async () => {
  const consul = await startConsul();
  const settings = settingsOf({ address: consul.address });
  const [agent, { signal }] = [new Agent(settings), new AbortController()];
  const name = fc.oneof(
    fc.string({ minLength: 1 }),
    fc.string({ unit: 'binary', minLength: 140, maxLength: 200 }),
  );
  const property = fc.asyncProperty(name, name, async (server, app) => {
    const deployments = [deployed(app, 'ready', 80, { version: app.repeat(9) })];
    const { current } = topologySource([serving(server, 'ready', 80, { deployments, group: app })]);
    const [{ service }] = instancesOf(current(), settings, 'me').values();
    await agent.register(service, signal);
    expect(await agent.services(signal)).toEqual([service]);
    await agent.deregister(service.ID, signal);
    expect(consul.ids()).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 25 });
});

test('there is no agent unless one is named', () => {
  expect([settingsOf({}), settingsOf({ address: '', tags: 'a' })]).toEqual([undefined, undefined]);
  const origins = ['localhost', '127.0.0.1:80', '[::1]', 'https://localhost:8501/'].map(
    (address) => settingsOf({ address }).agent,
  );
  expect(origins).toEqual([
    'http://localhost:8500',
    'http://127.0.0.1',
    'http://[::1]:8500',
    'https://localhost:8501',
  ]);
});

test.each([
  [{ tags: 'a' }, /tags can have no effect without reeve.consul.address/],
  [{ address: 'localhost', token: 'x' }, /reeve.consul.token is no setting.*token-file/],
  [{ address: '8500' }, /must be HOST:PORT/],
  [{ address: 'http://localhost:8500/v1' }, /must be HOST:PORT/],
  [{ address: 'http://me:secret@localhost' }, /not 'http:\/\/…@localhost'/],
  [{ address: 'localhost', service: '{app}' }, /service has '\{app\}'.*\{deployment\}/],
])('%j is refused', (given, message) => {
  expect(() => settingsOf(given)).toThrow(message);
});
