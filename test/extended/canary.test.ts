import { expect, test } from 'vitest';
import { needHaproxy, send, startBalancedDomain, startLoad } from '../support/haproxy.ts';

const LAYOUT = { master: ['a1', 'l1'], slave: ['a2', 'a3'] };
const gated = (more) => `rollout a(batch-size=1,canary=1,max-error-percentage=5,${more})`;

test(
  'the gate stops a version that is healthy but fails a fifth of its requests',
  { timeout: 600_000 },
  async (context) => {
    needHaproxy(context);
    const domain = await startBalancedDomain(LAYOUT);
    await domain.deploy('v1');
    await domain.inRotation('a1 a2 a3');
    await domain.cli(
      `rollout-plan add --name=careful --content={${gated('bake-time=1s')}}`,
      '/server-group=a:write-attribute(name=rollout-plan,value=careful)',
    );
    const load = startLoad(domain.port, { slowClients: 0, pause: 5 });

    const bad = await domain.deploy('v2', { failEvery: 5 });
    expect(bad.exitCode).toBe(1);
    expect(bad.all).toMatch(
      /The canary of group a failed \d+ of \d+ requests \([\d.]+%\), and the plan allows 5%/,
    );
    expect(bad.all).toContain('1 server was rolled back, and the model is unchanged.');
    for (const server of ['a1', 'a2', 'a3'])
      expect((await send(domain.portOf(server))).json.version).toBe('v1');

    await load.stop();
    const again = startLoad(domain.port, { slowClients: 0, pause: 5 });
    const good = await domain.deploy('v3');
    expect(good.exitCode, good.all).toBe(0);
    const { failures, versions } = await again.stop();
    expect(failures).toEqual([]);
    expect(versions.v3).toBeGreaterThanOrEqual(100);
  },
);

test(
  'a canary with no traffic is not promoted, and a gate with no balancer is refused',
  { timeout: 600_000 },
  async (context) => {
    needHaproxy(context);
    const domain = await startBalancedDomain(LAYOUT);
    await domain.deploy('v1');
    await domain.inRotation('a1 a2 a3');
    await domain.deploy('v2', {}, `--detach --headers={${gated('bake-time=0')}}`);
    await expect
      .poll(async () => (await domain.cli('rollout status')).all)
      .toContain('the gate needs 100 requests');
    expect((await domain.cli('rollout abort')).exitCode).toBe(0);
    await domain.controllers.master.says(
      '(name=app.zip), /server-group=a/deployment=app.zip:deploy by $local, has ended as aborted',
    );

    await domain.must('/server-group=l:stop-servers', { blocking: true });
    const { all } = await domain.deploy('v2', {}, `--headers={${gated('bake-time=0')}}`);
    expect(all).toContain('no running HAProxy routes to that group');
  },
);
