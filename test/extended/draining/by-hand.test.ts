import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needHaproxy, send, startBalancedDomain } from '../../support/haproxy.ts';
import { mustOn } from '../../support/slaves.ts';

test('suspend, stop and shutdown let a request finish', { timeout: 600_000 }, async (context) => {
  needHaproxy(context);
  const domain = await startBalancedDomain(
    { master: ['a1'], edge: ['a2', 'l1'], slave: ['a3'] },
    { runtime: { 'drain-timeout': '5m' } },
  );
  const { must, controllers, inRotation } = domain;
  await domain.deploy('v1');
  await inRotation('a1 a2 a3');
  const route = '/host=edge/server=l1/subsystem=runtime/route=all';
  const rows = () => mustOn(domain, 'edge', `${route}:read-attribute`, { name: 'servers' });
  const rowOf = async (server) => (await rows()).find((row) => row.server === server);
  let gates = 0;

  /** Does it while the server holds a POST, which is let finish once the server is out of rotation. */
  async function during(server, act) {
    const gate = join(domain.folder, `gate-${gates++}`);
    const posts = [];
    const post = () => posts.push(send(domain.port, `/?until=${gate}`, { method: 'POST', body: 'an order' }));
    await expect.poll(async () => (post(), (await rowOf(server))['in-flight'])).toBeGreaterThan(0);
    await expect
      .poll(async () => (await rows()).reduce((sum, row) => sum + row['in-flight'], 0))
      .toBe(posts.length);
    let isDone = false;
    const done = act().finally(() => (isDone = true));
    await expect.poll(async () => (await rowOf(server)).state).not.toBe('up');
    expect(isDone).toBe(false);
    writeFileSync(gate, '');
    const answers = await Promise.all(posts);
    expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
    expect(answers.map(({ json }) => json.server)).toContain(server);
    return done;
  }

  const suspended = await during('a3', () =>
    domain.execute('/host=slave/server=a3:suspend', { 'suspend-timeout': 300 }),
  );
  expect(suspended).toMatchObject({ outcome: 'success' });
  expect(suspended).not.toHaveProperty('response-headers.warnings');
  await controllers.slave.crash();
  await expect.poll(() => controllers.slave.output().split('Registered with the master')).toHaveLength(3);
  await must('/host=master/server=a1:restart', { blocking: true });
  await inRotation('a1 a2');
  await must('/host=slave/server=a3:resume');
  expect((await rowOf('a3')).state).toBe('up');

  await during('a3', () => controllers.slave.stop());
  await during('a1', () => controllers.master.stop());
  await during('a2', () => mustOn(domain, 'edge', '/host=edge/server=a2:stop', { blocking: true }));
});
