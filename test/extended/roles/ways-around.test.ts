import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toJson } from '../../../shared/values/json.ts';
import { app } from '../../support/app.ts';
import { request, startDomain } from '../../support/domain.ts';
import { PATIENT } from '../../support/operations.ts';
import { AUTHORIZATION, userOf, verdictOf, withRoles } from '../../support/roles.ts';
import { reaches, rolloutAt } from '../../support/rollouts.ts';
import { assign } from '../../support/slaves.ts';

const LONG = { timeout: 300_000 };
const SCOPED = { team: ['Administrator', 'server-group', 'a'] };
const PLANTED = 'planted-7f3a';
const RUNTIME = '/profile=default/subsystem=runtime';
const CANARY = {
  'rollout-plan': { 'in-series': [{ 'server-group': { a: { canary: 1 } } }] },
  detach: true,
};

const write = (address, name, value) => [`${address}:write-attribute`, { name, value }];
const refusals = (domain) =>
  readFileSync(domain.file('master', 'data/audit.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ outcome }) => outcome === 'refused');

test(
  'each refusal is on record once, also that of a read, a dry run or a user with no role',
  LONG,
  async () => {
    const domain = await startDomain({ master: [] }, { edit: withRoles() });
    const [monitor, nobody] = [await userOf(domain, 'Monitor'), await userOf(domain, 'nobody')];
    await monitor('/:read-config-as-xml');
    await monitor('/:dry-run', { operations: [request('/profile=p:add')] });
    await monitor('/profile=p:add', { 'operation-headers': { roles: 'SuperUser' } });
    await monitor(`${AUTHORIZATION}:read-resource`);
    await nobody('/profile=p:add');
    expect(refusals(domain).map(({ user, ops }) => `${user} ${ops[0].operation}`)).toEqual([
      'Monitor read-config-as-xml',
      'Monitor dry-run',
      'Monitor add',
      'Monitor read-resource',
      'nobody add',
    ]);
  },
);

test("an expression gives a lesser role nothing of the controller's", LONG, async () => {
  const domain = await startDomain({ master: ['a1'] }, { edit: withRoles(), env: { REEVE_KEPT: PLANTED } });
  const [monitor, maintainer] = [await userOf(domain, 'Monitor'), await userOf(domain, 'Maintainer')];
  for (const value of ['${env.REEVE_KEPT}', '${reeve.kept}', '${SEALED::1f0c93aa:AAAA}']) {
    const answers = [
      await maintainer(...write(RUNTIME, 'stop-timeout', value)),
      await maintainer(...write(RUNTIME, 'command', `echo ${value}`)),
      await monitor('/host=master/server=a1:resolve-expression', { expression: value }),
    ];
    expect(answers.map(verdictOf)).toEqual(['D', 'D', 'D']);
  }
  const asked = await monitor('/host=master:resolve-internet-address', { nic: '${env.REEVE_KEPT}' });
  expect(toJson(asked)).not.toContain(PLANTED);
  const harmless = write(RUNTIME, 'command', 'run $${PORT} ${jboss.server.data.dir}');
  expect(await maintainer(...harmless)).toMatchObject({ outcome: 'success' });
});

test('only an unscoped Administrator decides as which OS user a program runs', LONG, async () => {
  const domain = await startDomain({ master: [] }, { edit: withRoles(SCOPED) });
  const [maintainer, team, admin] = [
    await userOf(domain, 'Maintainer'),
    await userOf(domain, 'team'),
    await userOf(domain, 'Administrator'),
  ];
  const group = (name, profile) => [
    `/server-group=${name}:add`,
    { profile, 'socket-binding-group': sockets },
  ];
  const [sockets] = await domain.must('/:read-children-names', { 'child-type': 'socket-binding-group' });
  const own = '/profile=own/subsystem=runtime';
  const server = (name) => ['/host=master/server-config=s:add', { group: name, 'auto-start': false }];
  await domain.execute('/server-group=a:remove');
  const cases = [
    [true, admin, '/profile=own:add'],
    [false, maintainer, `${own}:add`, { user: 'root' }],
    [false, maintainer, `${own}:add`, { type: 'haproxy', binary: '/opt/mine' }],
    [true, admin, `${own}:add`, { user: 'nobody' }],
    [true, admin, '/profile=outer:add', { includes: ['own'] }],
    [true, admin, ...group('a', 'outer')],
    [true, admin, ...group('open', 'default')],
    [false, maintainer, ...write(own, 'user', '')],
    [false, team, `${own}:undefine-attribute`, { name: 'user' }],
    [false, maintainer, `${own}:remove`],
    [false, maintainer, '/profile=outer:undefine-attribute', { name: 'includes' }],
    [false, maintainer, ...write('/server-group=a', 'profile', 'default')],
    [false, maintainer, ...server('open')],
    [false, team, '/server-group=a/jvm=j:add', { 'java-home': '/opt/mine' }],
    [false, team, '/server-group=a/system-property=jboss.server.log.dir:add', { value: '/opt' }],
    [true, maintainer, ...write(own, 'stop-timeout', '9s')],
    [true, maintainer, '/profile=own:clone', { 'to-profile': 'copy' }],
    [true, maintainer, ...write('/server-group=a', 'profile', 'copy')],
    [true, maintainer, ...server('a')],
    [false, maintainer, ...write('/host=master/server-config=s', 'group', 'open')],
    [true, admin, ...write(own, 'user', '${app.user:}')],
    [false, team, '/server-group=a/system-property=app.user:add', { value: 'root' }],
    [false, team, '/host=master/server-config=s/system-property=app.user:add', { value: 'root' }],
    [true, team, '/server-group=a/system-property=colour:add', { value: 'red' }],
  ];
  for (const [isAllowed, user, ...asked] of cases) {
    const response = await user(...asked);
    const verdict = verdictOf(response) === 'D' ? 'denied' : response.outcome;
    expect(verdict, toJson([asked, response])).toBe(isAllowed ? 'success' : 'denied');
  }
});

test.each([
  ['a new master has taken it up', true],
  ["it changes only a host's file", false],
])('a held rollout is not saved once its starter has lost the role, where %s', LONG, async (_, restarts) => {
  const domain = await startDomain({ master: ['a1', 'a2'] }, { edit: withRoles(), ...PATIENT });
  await assign(domain, 'app.zip', await app('v1'), 'a');
  const maintainer = await userOf(domain, 'Maintainer');
  const change = restarts
    ? ['/:full-replace-deployment', { name: 'app.zip', content: [{ bytes: await app('v2') }] }]
    : ['/host=master/path=p:add', { path: '/opt' }];
  const headers = { ...CANARY, 'allow-resource-service-restart': true };
  await maintainer(change[0], { ...change[1], 'operation-headers': headers });
  const { id } = await reaches(domain, 'awaiting-promotion');
  if (restarts) {
    await domain.controllers.master.kill();
    await domain.start('master');
    await reaches(domain, 'awaiting-promotion');
  }
  await domain.must(`${AUTHORIZATION}/role-mapping=Maintainer/include=user-Maintainer:remove`);
  await domain.must(`${rolloutAt(id)}:promote`);
  const read = (name) => domain.must(`${rolloutAt(id)}:read-attribute`, { name });
  await expect.poll(() => read('state')).toBe('failed');
  expect(await read('failure')).toContain('Maintainer may not');
});

test.each([
  ['is good', 'saved', { restarts: true }],
  ['is revoked', 'failed', { revokes: true }],
  ['is revoked under a new master', 'failed', { restarts: true, revokes: true }],
])('the held rollout of a token that %s ends as %s', LONG, async (_, end, { restarts, revokes }) => {
  const domain = await startDomain({ master: ['a1', 'a2'] }, PATIENT);
  await assign(domain, 'app.zip', await app('v1'), 'a');
  const { token } = await domain.must('/:create-token', { name: 'ci', roles: ['Deployer'] });
  const content = [{ bytes: await app('v2') }];
  await fetch(`http://127.0.0.1:${domain.managementPort('master')}/management`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: toJson({
      operation: 'full-replace-deployment',
      name: 'app.zip',
      content,
      'operation-headers': CANARY,
    }),
  }).then((response) => response.text());
  const { id } = await reaches(domain, 'awaiting-promotion');
  if (restarts) {
    await domain.controllers.master.kill();
    await domain.start('master');
    await reaches(domain, 'awaiting-promotion');
  }
  if (revokes) await domain.must('/:revoke-token', { name: 'ci' });
  await domain.must(`${rolloutAt(id)}:promote`);
  await expect.poll(() => domain.must(`${rolloutAt(id)}:read-attribute`, { name: 'state' })).toBe(end);
});
