import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { accountLine, ADMIN, sha1 } from '../shared/management/controller.ts';
import { app } from '../support/app.ts';
import { cli } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { needHaproxy, startBalancedDomain } from '../support/haproxy.ts';
import { need } from '../support/needs.ts';

const RUNTIME = '/profile=balancer/subsystem=runtime';

test("a balancer's forecast is what then happens, alone and after an earlier change", async (context) => {
  needHaproxy(context);
  const domain = await startBalancedDomain({ master: ['a1', 'l1'] });
  const pid = await domain.read('l1', 'pid');
  const workers = () => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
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
    const before = workers();
    await domain.must(target, parameters);
    // HAProxy takes a change, and a restart too, in a new worker under the same master.
    expect(
      workers().some((worker) => !before.includes(worker)),
      target,
    ).toBe(effect !== 'restart-required');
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

test('an upload is stored only when it is meant for real', async (context) => {
  need(context, !(await execa('curl', ['--version'], { reject: false })).failed, 'curl');
  const domain = await startDomain({ master: [] });
  const bytes = await app('v1');
  writeFileSync(domain.file('app.zip'), bytes);
  writeFileSync(domain.file('master', 'configuration/mgmt-users.properties'), accountLine(ADMIN));
  const stored = () =>
    readdirSync(domain.file('master', 'data/content')).filter((name) => !/^\.+user-/.test(name));
  async function upload(headers) {
    const add = request('/deployment=app.zip:add', {
      content: [{ 'input-stream-index': 0 }],
      'operation-headers': headers,
    });
    const url = `http://127.0.0.1:${domain.managementPort('master')}/management-upload`;
    const form = [
      '-F',
      `file=@${domain.file('app.zip')}`,
      '--form-string',
      `operation=${JSON.stringify(add)}`,
    ];
    return JSON.parse(
      (await execa('curl', ['--digest', '-u', `${ADMIN.user}:${ADMIN.password}`, ...form, url])).stdout,
    );
  }

  const { result } = await upload({ 'dry-run': true });
  expect(result.changes[0].attributes.content.new).toEqual([{ hash: sha1(bytes) }]);
  expect(stored()).toEqual([]);
  expect((await upload({ 'dry-run': false })).outcome).toBe('success');
  expect(stored()).toEqual([sha1(bytes).slice(0, 2)]);
});
