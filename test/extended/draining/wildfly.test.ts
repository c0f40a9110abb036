import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { rolling } from '../../support/domain.ts';
import { needHaproxy, send, startBalancedDomain, startLoad } from '../../support/haproxy.ts';
import {
  needWildFly,
  PATIENTLY,
  SLOW,
  war,
  WILDFLY_ENVIRONMENT,
  withWildFly,
} from '../../support/wildfly.ts';

/** More than the sockets hold, so its request is in flight until the client reads on. */
const LARGE = Buffer.alloc(64 * 1024 * 1024);

test(
  'WildFly servers behind HAProxy are redeployed and undeployed with no request lost',
  SLOW,
  async (context) => {
    needWildFly(context);
    needHaproxy(context);
    const domain = await startBalancedDomain(
      { master: ['a1', 'l1'], slave: ['a2'] },
      { edit: withWildFly(), env: WILDFLY_ENVIRONMENT },
    );
    const { must, port } = domain;
    const contentOf = async (version, options) => [
      { bytes: await war(version, { files: { 'large.bin': LARGE }, ...options }) },
    ];
    const replace = async (version, options) =>
      domain.execute('/:full-replace-deployment', {
        name: 'app.war',
        content: await contentOf(version, options),
        'operation-headers': { 'rollout-plan': rolling('a') },
      });

    /** Does it during a download from a1, which is read on once a1 is out of rotation. */
    async function duringDownload(act) {
      await must('/host=slave/server=a2:suspend');
      const [download] = await once(
        get(`http://127.0.0.1:${port}/app/large.bin`, { agent: false }),
        'response',
      );
      await must('/host=slave/server=a2:resume');
      let isDone = false;
      const done = act().finally(() => (isDone = true));
      const holdsUp = (row) => row.server === 'a1' && row.state !== 'up' && row['in-flight'] > 0;
      await expect.poll(async () => (await domain.routed()).some(holdsUp), PATIENTLY).toBe(true);
      expect(isDone).toBe(false);
      expect((await buffer(download)).length).toBe(LARGE.length);
      return done;
    }

    await must('/profile=default/subsystem=runtime:add', { 'drain-timeout': '5m' });
    await must('/deployment=app.war:add', { content: await contentOf('v1') });
    await must('/server-group=a/deployment=app.war:add', { enabled: true });
    await domain.inRotation('a1 a2');
    const jvms = () => Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'pid')));
    const before = await jvms();
    const load = startLoad(port, { path: '/app/', slowClients: 0, pause: 10 });
    await load.more();

    expect(await duringDownload(() => replace('v2'))).toMatchObject({ outcome: 'success' });
    expect(await replace('v3', { broken: true })).toMatchObject({ outcome: 'failed' });
    await load.more();

    // With a2 alone in rotation: neither a port that waits for a reload nor an adoption takes it out.
    await must('/host=master/server=a1:suspend', { 'suspend-timeout': 300 });
    await must('/host=slave/server-config=a2:write-attribute', {
      name: 'socket-binding-port-offset',
      value: 3,
    });
    await load.more();
    await domain.controllers.slave.crash();
    await expect
      .poll(() => domain.controllers.slave.output().split('Registered with the master'), PATIENTLY)
      .toHaveLength(3);
    await expect.poll(() => domain.read('a2', 'server-state'), PATIENTLY).toMatch(/-required$/);
    await load.more();
    await must('/host=master/server=a1:resume');
    expect((await load.stop()).failures).toEqual([]);
    expect([(await send(port, '/app/')).text, await jvms()]).toEqual(['v2', before]);

    await domain.inRotation('a1 a2');
    await duringDownload(() => must('/server-group=a/deployment=app.war:undeploy'));
  },
);
