import { expect, test } from 'vitest';
import { cli } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { needHaproxy, startBalancedDomain } from '../support/haproxy.ts';

const RUNTIME = '/profile=balancer/subsystem=runtime';

test("a balancer's forecast is what then happens, alone and after an earlier change", async (context) => {
  needHaproxy(context);
  const domain = await startBalancedDomain({ master: ['a1', 'l1'] });
  const pid = () => domain.read('l1', 'pid');
  const earlier = request(`${RUNTIME}/route=earlier:add`, { group: 'a', path: '/earlier' });
  const http = '/socket-binding-group=sockets/socket-binding=http';
  const changes = [
    ['taken-live', `${RUNTIME}/route=api:add`, { group: 'a', path: '/api' }],
    ['taken-live', `${RUNTIME}:write-attribute`, { name: 'response-timeout', value: '5s' }],
    ['restarted', '/server-group=l:restart-servers', { blocking: true }],
    ['restart-required', `${http}:write-attribute`, { name: 'port', value: domain.sparePort }],
  ];
  for (const [effect, target, parameters] of changes) {
    for (const assumed of [[], [earlier]]) {
      const operations = [...assumed, request(target, parameters)];
      const { servers } = await domain.must('/:dry-run', { operations });
      expect(servers.find(({ server }) => server === 'l1').effect, target).toBe(effect);
    }
    const before = await pid();
    await domain.must(target, parameters);
    expect((await pid()) !== before, target).toBe(effect === 'restarted');
    const state = await domain.read('l1', 'server-state');
    expect(state, target).toBe(effect === 'restart-required' ? effect : 'running');
  }
});

test('a dry run that is asked for wrongly is refused, and never made for real', async () => {
  const domain = await startDomain({ master: [] });
  const saved = domain.xml('master', 'domain.xml');
  const add = request('/system-property=p:add');
  for (const name of ['dryrun', 'dryRun', 'dry_run', 'Dry-Run', '--dry-run']) {
    const misspelt = { 'operation-headers': { [name]: true } };
    for (const response of [
      await domain.execute('/system-property=p:add', misspelt),
      await domain.execute('/:composite', { steps: [{ ...add, ...misspelt }] }),
      await domain.execute('/:composite', { steps: [add], [name]: true }),
    ])
      expect(response['failure-description']).toContain(`${name}. Nothing was done.`);
  }
  const batch = ['batch,/system-property=p:add{dry-run},run-batch'];
  expect((await cli(domain.managementPort('master'), batch)).all).toContain('Use: run-batch --dry-run');
  expect(domain.xml('master', 'domain.xml')).toBe(saved);
});
