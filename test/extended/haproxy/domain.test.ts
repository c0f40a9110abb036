import { expect, test } from 'vitest';
import { isAlive } from '../../support/controllers.ts';
import { needHaproxy, send, startBalancedDomain, startLoad } from '../../support/haproxy.ts';

const RUNTIME = '/profile=balancer/subsystem=runtime';

test(
  'a balancer follows the domain through changes of routes, a new controller and a lost master',
  { timeout: 600_000 },
  async (context) => {
    needHaproxy(context);
    const domain = await startBalancedDomain({ master: ['a1'], edge: ['a2', 'l1'] }, { flags: ['--backup'] });
    const status = async (path) => (await send(domain.port, path)).status;
    expect(await status('/')).toBe(503);
    expect(await domain.deploy('v1')).toMatchObject({ exitCode: 0 });
    await domain.inRotation('a1 a2');
    const pid = await domain.read('l1', 'pid');
    const load = startLoad(domain.port, { slow: 300 });

    await domain.must(`${RUNTIME}/route=app:add`, {
      group: 'a',
      deployment: 'app.zip',
      path: '/app',
      sticky: true,
    });
    expect((await send(domain.port, '/app')).headers['set-cookie']).toHaveLength(1);
    await domain.inRotation('a1 a2', 'app');
    const broken = await domain.execute(`${RUNTIME}:write-attribute`, {
      name: 'binary',
      value: 'no-such-haproxy',
      'operation-headers': { 'allow-resource-service-restart': true },
    });
    expect(broken.outcome).toBe('failed');
    expect(JSON.stringify(broken)).toContain('apt-get install haproxy');
    const refused = await domain.cli('deploy app.zip --name=other.zip --server-groups=l');
    expect(refused.all).toContain('The group l runs HAProxy, which takes no deployments');
    const everywhere = await domain.cli('deploy app.zip --force --all-server-groups --rolling');
    expect(everywhere).toMatchObject({
      exitCode: 0,
      all: expect.stringContaining('The group l is left out'),
    });
    await domain.must('/server-group=l:restart-servers', { blocking: true });

    await domain.controllers.edge.kill();
    await load.more();
    await domain.start('edge');
    await domain.inRotation('a1 a2');
    expect(await domain.read('l1', 'pid')).toBe(pid);
    await domain.must('/host=master/server-config=a1:restart', { blocking: true });
    await domain.inRotation('a1 a2');
    expect((await load.stop()).failures).toEqual([]);
    const output = await domain.cli('logs edge/l1');
    expect(output.all).toContain('New worker');

    await domain.controllers.master.kill();
    await domain.controllers.edge.kill();
    process.kill(pid, 'SIGKILL');
    await expect.poll(() => isAlive(pid)).toBe(false);
    await domain.start('edge', ['--cached-dc'], { wait: '' });
    const answerer = () => send(domain.port).then(({ json }) => json.server, String);
    await expect.poll(answerer, { timeout: 120_000 }).toBe('a1');
  },
);
