import { expect, test } from 'vitest';
import { DryRun } from '../../../cli/shell/dry-run/dry-run.ts';
import { reportText } from '../../../cli/shell/dry-run/report.ts';
import { request } from '../../support/domain.ts';
import { CALLER, worldOf } from './observation.ts';

const ADD = request('/system-property=p:add', { value: '1' });

/** Runs `story` in a simulated domain whose servers are up. `prepare` is given a slave's controller first. */
async function inDomain(story, prepare = () => undefined) {
  const world = worldOf(1);
  const execute = (asked) => world.master.running.domain.management.execute(asked, CALLER);
  const dry = (...operations) => execute(request('/:dry-run', { operations }));
  let isOver = false;
  const tell = async () => {
    for (const machine of world.machines) void machine.boot();
    await world.timeline.sleep(0);
    prepare(world.machine('west'));
    await world.timeline.sleep(5000);
    await story({ world, execute, dry });
  };
  await Promise.all([tell().finally(() => (isOver = true)), world.timeline.runUntil(() => isOver)]);
}

test('a dry run names the held canary that it would wait for, and does not wait itself', () =>
  inDomain(async ({ world, execute, dry }) => {
    const plan = { 'in-series': [{ 'server-group': { a: { canary: 1 } } }] };
    const redeploy = request('/server-group=a/deployment=a:redeploy', {
      'operation-headers': { 'rollout-plan': plan, detach: true },
    });
    expect(reportText((await dry(redeploy)).result, false)).toContain('then waits for: rollout promote');
    const id = (await execute(redeploy))['response-headers']['rollout-id'];
    await world.timeline.sleep(20_000);
    expect((await dry(ADD)).result['waits-for']).toEqual([expect.stringContaining(`by operator (${id})`)]);
    expect((await dry(request('/server-group=b/system-property=p:add'))).result['waits-for']).toEqual([]);
  }));

test('a gate that no balancer could judge is refused as in the real run', () =>
  inDomain(async ({ execute, dry }) => {
    const b = { canary: 1, 'bake-time': '1s', 'max-error-percentage': 5 };
    const headers = { 'operation-headers': { 'rollout-plan': { 'in-series': [{ 'server-group': { b } }] } } };
    const redeploy = request('/server-group=b/deployment=b:redeploy', headers);
    const refusal = await dry(redeploy);
    expect(JSON.stringify(refusal)).toContain('no running HAProxy');
    expect(refusal).toEqual(await execute(redeploy));
  }));

test('a host of protocol 2 is said to give no forecast, and can still refuse', () =>
  inDomain(
    async ({ dry }) => {
      const { servers, 'not-checked': unchecked } = (await dry(ADD)).result;
      const onWest = servers.filter(({ host }) => host === 'west').map(({ effect }) => effect);
      expect(new Set(onWest)).toEqual(new Set(['unknown']));
      expect(unchecked).toEqual([expect.stringContaining('Host west runs an older Reeve')]);
      const own = request('/host=west/system-property=p:add');
      expect(JSON.stringify(await dry(own, own))).toContain('WFLYCTL0212');
    },
    ({ listening: { host } }) => {
      const [registration, welcome] = [host.registration.bind(host), host.welcome.bind(host)];
      host.registration = () => ({ ...registration(), protocol: 2 });
      host.welcome = (given, master) => welcome({ ...given, protocol: 3 }, master);
    },
  ));

test('a real change that comes in between is noticed', () =>
  inDomain(async ({ execute, dry }) => {
    const read = request('/system-property=p:read-attribute', { name: 'value' });
    expect((await dry(ADD, read)).result).toEqual({ answer: '1' });
    await execute(ADD);
    expect(Object.keys((await dry(ADD, read))['failure-description'])).toEqual([
      'Request 1, which this dry run builds on, would fail:',
    ]);
  }));

test.each([
  [request('/:dry-run', { operations: [] }), "'operations'"],
  [request('/:dry-run', { operations: [request('/:dry-run', { operations: [ADD] })] }), 'a whole request'],
  [request('/:composite', { steps: [ADD, request('/:dry-run', { operations: [ADD] })] }), 'a whole request'],
  [{ ...ADD, 'operation-headers': { 'dry-run': 'yes please' } }, "'dry-run'"],
  [request('/:dry-run', { operations: [request('/host=*:stop-servers')] }), 'Only reads'],
  [request('/:dry-run', { operations: [request('/:stop-servers', { blocking: 'very' })] }), "'blocking'"],
])('a faulty dry run is refused, and is not run for real: %#', (asked, fault) =>
  inDomain(async ({ world, execute }) => {
    expect((await execute(asked))['failure-description']).toContain(fault);
    expect(world.master.disk.revisions).toHaveLength(1);
  }),
);

test('a master with no dry runs is sent nothing else, and is named as too old', async () => {
  const sent = [];
  const execute = async ({ operation }) => {
    sent.push(operation);
    return { outcome: 'failed', 'failure-description': `WFLYCTL0031: / has no operation '${operation}'.` };
  };
  await expect(new DryRun().guard({ execute }, 'master').execute(ADD)).rejects.toThrow('older Reeve');
  expect(new Set(sent)).toEqual(new Set(['dry-run']));
});
