import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toJson } from '../../../shared/values/json.ts';
import { app } from '../../support/app.ts';
import { request, startDomain } from '../../support/domain.ts';
import { operationsOn, PATIENT } from '../../support/operations.ts';
import {
  accessControl,
  AUTHORIZATION,
  loggedIn,
  PASSWORD,
  userOf,
  verdictOf,
  withRoles,
} from '../../support/roles.ts';
import { assign, executeOn } from '../../support/slaves.ts';
import { QUICK, startStandalone } from '../../support/standalone.ts';
import { followEvents } from '../../support/topology.ts';
import { needWildFly, SLOW, WILDFLY_ENVIRONMENT, withWildFly } from '../../support/wildfly.ts';

const SCOPED = {
  team: ['Maintainer', 'server-group', 'a'],
  others: ['Maintainer', 'server-group', 'b'],
  site: ['Maintainer', 'host', 'slave'],
};
const PLANTED = 'planted-7f3a';
const LAYOUT = { master: ['a1', 'b1'], slave: ['a2'] };
const EVERYTHING = { recursive: true, proxies: true, 'include-runtime': true };
const composite = (...steps) => ['/:composite', { steps: steps.map((step) => request(...step)) }];
const usersOf = async (domain, ...names) => {
  const users = [];
  for (const name of names) users.push(await userOf(domain, name));
  return users;
};

async function expectVerdicts(cases) {
  const answers = [];
  for (const [, user, ...asked] of cases) {
    const response = await user(...asked);
    const verdict = verdictOf(response);
    const failure = verdict === '+' && response.outcome !== 'success' && toJson(response);
    answers.push(`${failure || verdict} ${toJson(asked)}`);
  }
  expect(answers).toEqual(cases.map(([verdict, , ...asked]) => `${verdict} ${toJson(asked)}`));
}

test('no read shows a Monitor a secret, on any host, or confirms a guess at one', async () => {
  const domain = await startDomain(LAYOUT, { edit: withRoles(SCOPED), env: { KEPT: PLANTED } });
  const source = '/profile=data/subsystem=datasources/data-source=ds';
  const url = `jdbc:x://db?password=${PLANTED}`;
  await domain.must(
    ...composite(
      ['/profile=data:add'],
      ['/profile=data/subsystem=datasources:add'],
      [
        '/profile=data/subsystem=datasources/jdbc-driver=h2:add',
        { 'driver-name': 'h2', 'driver-module-name': 'h2' },
      ],
      [
        `${source}:add`,
        {
          'jndi-name': 'java:/ds',
          'driver-name': 'h2',
          'connection-url': url,
          'user-name': 'sa',
          password: PLANTED,
        },
      ],
      ['/system-property=plain:add', { value: PLANTED }],
      ['/host=slave/server-config=a2/system-property=plain:add', { value: PLANTED }],
      [
        '/host=slave/jvm=j:add',
        { 'environment-variables': { DB_PASSWORD: PLANTED }, 'jvm-options': [`-Dpassword=${PLANTED}`] },
      ],
    ),
  );
  const [monitor, auditor] = await usersOf(domain, 'Monitor', 'Auditor');
  const reads = [
    ['/:read-resource', EVERYTHING],
    ['/:read-children-resources', { 'child-type': 'host', ...EVERYTHING }],
    ['/system-property=*:read-resource'],
    ['/system-property=[plain,x]:read-attribute', { name: 'value' }],
    ['/host=*/server=*/system-property=*:query'],
    ['/host=slave/jvm=j:map-get', { name: 'environment-variables', key: 'DB_PASSWORD' }],
    ['/host=slave/jvm=j:read-attribute', { name: 'environment-variables.DB_PASSWORD' }],
    ['/host=slave/jvm=*:list-get', { name: 'jvm-options', index: 0 }],
    ['/host=slave:resolve-expression', { expression: '${env.KEPT}' }],
    ['/:resolve-expression-on-domain', { expression: '${plain}' }],
    ['/:read-config-as-xml'],
    ['/:diff', { from: 1 }],
    [`${source}:query`, { select: ['password'] }],
    ['/profile=*/subsystem=datasources/data-source=*:query', { where: { password: PLANTED } }],
    composite([`${source}:read-resource`], ['/profile=none:read-resource']),
    ['/:dry-run', { operations: [request(`${source}:read-resource`)] }],
  ];
  for (const read of reads) {
    expect(toJson(await auditor(...read)), toJson(read)).toContain(PLANTED);
    expect(toJson(await monitor(...read)), toJson(read)).not.toContain(PLANTED);
  }
  for (const attribute of ['password', 'connection-url']) {
    const guess = (value) =>
      monitor('/profile=*/subsystem=datasources/data-source=*:query', { where: { [attribute]: value } });
    const right = attribute === 'password' ? PLANTED : url;
    expect(await guess(right)).toEqual(await guess(`${right}x`));
  }
  const { result, 'response-headers': headers } = await monitor(`${source}:read-resource`);
  expect(result).toMatchObject({ password: null, 'jndi-name': 'java:/ds' });
  expect(headers['access-control'][0]['filtered-attributes']).toContain('password');
  const rights = await monitor(`${source}:read-resource-description`, {
    'access-control': 'trim-descriptions',
  });
  expect(rights.result['access-control'].default).toMatchObject({
    read: true,
    write: false,
    attributes: { password: { read: false } },
  });

  const maintainer = await userOf(domain, 'Maintainer');
  const mixed = await maintainer(
    ...composite(
      ['/host=slave/server-config=a2/jvm=own:add', { 'stack-size': '1m' }],
      ['/host=slave/server=a2:read-resource', EVERYTHING],
    ),
  );
  expect(mixed['server-groups'].a.host.slave.a2.response.outcome).toBe('success');
  expect(toJson(mixed)).not.toContain(PLANTED);

  const atSlave = await userOf(domain, 'Monitor', 'slave');
  expect(toJson(await atSlave('/:read-resource', EVERYTHING))).not.toContain(PLANTED);
  expect(verdictOf(await atSlave('/host=slave/server-config=a2:stop'))).toBe('D');

  // Without its master, a slave cannot know that anyone is a SuperUser.
  await Promise.all([domain.controllers.slave.stop(), domain.controllers.master.stop()]);
  await domain.start('slave', [], { wait: ' is up' });
  const stranger = await userOf(domain, 'SuperUser', 'slave');
  expect(verdictOf(await stranger('/host=slave:read-resource'))).toBe('D');
  expect(await executeOn(domain, 'slave', '/host=slave:read-resource')).toMatchObject({ outcome: 'success' });
});

test('scoped roles keep to their own, and a change is judged by what it really does', async () => {
  const domain = await startDomain(LAYOUT, { edit: withRoles(SCOPED), ...PATIENT });
  const content = [{ bytes: await app('v1') }];
  await assign(domain, 'theirs.zip', content[0].bytes, 'b');
  const [team, others, site, deployer, maintainer, admin] = await usersOf(
    domain,
    'team',
    'others',
    'site',
    'Deployer',
    'Maintainer',
    'Administrator',
  );
  const file = [{ url: `file://${domain.file('master', 'configuration/domain.xml')}` }];
  const [{ revision }] = await domain.must('/:revisions');
  const xml = () => domain.xml('master', 'domain.xml');
  const newServer = (name, group) => [
    `/host=master/server-config=${name}:add`,
    { group, 'auto-start': false },
  ];
  await expectVerdicts([
    [
      '+',
      team,
      ...composite(
        ['/deployment=own.zip:add', { content }],
        ['/server-group=a/deployment=own.zip:add', { enabled: true }],
      ),
    ],
    ['D', team, '/:full-replace-deployment', { name: 'theirs.zip', content }],
    ['D', team, '/server-group=a/deployment=theirs.zip:add'],
    ['D', team, '/server-group=a:replace-deployment', { name: 'theirs.zip', 'to-replace': 'own.zip' }],
    ['D', team, '/profile=default/subsystem=runtime:write-attribute', { name: 'stop-timeout', value: '9s' }],
    ['H', team, '/host=master/server=b1:read-output'],
    ['+', team, '/host=master/server=a1:read-output'],
    ['H', team, '/host=master/server-config=a1:write-attribute', { name: 'group', value: 'b' }],
    ['H', team, ...newServer('b1', 'a')],
    ['+', team, ...composite(newServer('a3', 'a'), ['/host=master/server-config=a3:remove'])],
    ['H', team, ...composite(['/host=master/server-config=a1:stop'], ['/host=master/server-config=b1:stop'])],
    ['H', site, '/host=master/server=a1:read-output'],
    ['D', team, '/host=master/server-config=a1/path=jboss.server.log.dir:add', { path: '/opt' }],
    ['+', site, '/host=slave/jvm=j:add'],
    ['D', deployer, '/deployment=f:add', { content: file }],
    ['D', maintainer, '/:upload-deployment-url', file[0]],
    ['D', maintainer, '/deployment=f:add', { content: [{ path: '/opt/f', archive: true }] }],
    ['+', admin, '/:upload-deployment-url', file[0]],
    ['+', deployer, '/:revert', { revision }],
    ['+', admin, '/system-property=p:add'],
    ['D', deployer, '/:revert', { revision }],
    ['D', maintainer, '/:apply', { xml: xml() }],
    [
      'D',
      admin,
      '/:apply',
      { xml: xml().replace('<user name="$local"/>', '$&<user name="Administrator"/>') },
    ],
    ['D', admin, `${AUTHORIZATION}:write-attribute`, { name: 'provider', value: 'simple' }],
    ['D', admin, '/:whoami', { 'operation-headers': { roles: 'SuperUser' } }],
  ]);
  expect(await domain.read('a1', 'server-state')).toBe('running');
  const seen = toJson(await team('/:read-resource', EVERYTHING));
  expect(seen).toContain('"a2"');
  expect(seen.match(/.{0,300}("b1"|theirs\.zip|"b").{0,80}/g)).toBeNull();
  expect(toJson(await team('/deployment=none:read-resource'))).not.toContain('theirs');
  expect(readFileSync(domain.file('master', 'data/audit.jsonl'), 'utf8')).toMatch(
    /refused.*may not address \/host=master\/server=b1|may not address \/host=master\/server=b1.*refused/,
  );

  // A held rollout belongs to its groups, and is not saved once its starter has lost the right.
  const plan = { 'in-series': [{ 'server-group': { a: { canary: 1 } } }] };
  const held = await team('/:composite', {
    ...composite(
      ['/deployment=own.zip:add', { content }],
      ['/server-group=a/deployment=own.zip:add', { enabled: true }],
    )[1],
    'operation-headers': { 'rollout-plan': plan, detach: true },
  });
  const id = held['response-headers']['rollout-id'];
  const rollout = `/core-service=management/rollout=${id}`;
  const state = () => domain.must(`${rollout}:read-attribute`, { name: 'state' });
  await expect.poll(state).toBe('awaiting-promotion');
  await expectVerdicts([
    ['H', others, `${rollout}:abort`],
    ['H', others, `${operationsOn('master')}/active-operation=${id}:cancel`],
    ['D', site, `${operationsOn('slave')}/active-operation=${id}:cancel`],
    ['D', deployer, `${rollout}:resume`],
    ['+', team, `${rollout}:pause`],
    ['+', maintainer, `${rollout}:resume`],
  ]);
  const authorization = `Basic ${Buffer.from(`team:${PASSWORD}`).toString('base64')}`;
  const stream = await followEvents(`http://127.0.0.1:${domain.managementPort('master')}/topology/events`, {
    authorization,
  });
  await expect.poll(() => stream.events().length).toBeGreaterThan(0);
  expect(stream.events()[0].hosts.flatMap(({ servers }) => servers.map(({ server }) => server))).toEqual([
    'a1',
    'a2',
  ]);
  await domain.must(`${AUTHORIZATION}/role-mapping=team/include=user-team:remove`);
  await domain.must(`${rollout}:promote`);
  await stream.ended;
  await expect.poll(state).toBe('failed');
  expect(await domain.must(`${rollout}:read-attribute`, { name: 'failure' })).toContain('team may not');
  expect(verdictOf(await team('/:read-resource'))).toBe('D');
});

test('roles are set up by operations, count at once, and cannot lock everyone out', async () => {
  const domain = await startDomain({ master: [] });
  const ann = await userOf(domain, 'ann');
  const roles = async () => (await ann('/:whoami', { verbose: true })).result['mapped-roles'];
  const rbac = [`${AUTHORIZATION}:write-attribute`, { name: 'provider', value: 'rbac' }];
  expect(toJson(await domain.execute(...rbac))).toContain('nobody could change the roles again');
  expect(await roles()).toEqual(['SuperUser']);
  const { all, exitCode } = await domain.cli(
    `${AUTHORIZATION}/role-mapping=SuperUser:add`,
    `${AUTHORIZATION}/role-mapping=SuperUser/include=local:add(type=user,name="\\$local")`,
    `${AUTHORIZATION}:write-attribute(name=provider,value=rbac)`,
    `${AUTHORIZATION}/server-group-scoped-role=web:add(base-role=Deployer,server-groups=[a])`,
    `${AUTHORIZATION}/role-mapping=web:add`,
    `${AUTHORIZATION}/role-mapping=web/exclude=group-guests:add(type=GROUP,name=guests)`,
    `${AUTHORIZATION}/role-mapping=web/include=user-ann:add(type=USER,name=ann)`,
  );
  expect(exitCode, all).toBe(0);
  expect(await roles()).toEqual(['web']);
  expect(domain.xml('master', 'domain.xml')).toMatch(
    /<include>\s*<user name="ann"\/>\s*<\/include>\s*<exclude>\s*<group name="guests"\/>/,
  );
  expect(
    toJson(await domain.execute(`${AUTHORIZATION}/role-mapping=SuperUser/include=local:remove`)),
  ).toContain('nobody');
  await domain.must(`${AUTHORIZATION}/role-mapping=web/include=user-ann:remove`);
  expect(await roles()).toEqual([]);
  expect(domain.xml('master', 'domain.xml')).not.toMatch(/<include\/>|<include>\s*<\/include>/);
});

test('a standalone server enforces the same', async () => {
  const server = await startStandalone({
    xml: QUICK.replace(/<access-control.*<\/access-control>/s, () => accessControl()),
  });
  await server.must('/system-property=plain:add', { value: PLANTED });
  const user = (name) => loggedIn(server.file('configuration/mgmt-users.properties'), server.port, name);
  const [monitor, deployer, maintainer] = [
    await user('Monitor'),
    await user('Deployer'),
    await user('Maintainer'),
  ];
  const content = [{ bytes: await app('v1') }];
  await expectVerdicts([
    ['D', monitor, '/system-property=plain:read-resource'],
    ['D', monitor, '/:reload'],
    ['H', monitor, `${AUTHORIZATION}:read-resource`],
    ['D', monitor, '/deployment=app.zip:add', { content }],
    ['+', deployer, '/deployment=app.zip:add', { content, enabled: true }],
    ['+', deployer, '/:full-replace-deployment', { name: 'app.zip', content }],
    ['D', deployer, '/subsystem=runtime:write-attribute', { name: 'stop-timeout', value: '9s' }],
    ['+', maintainer, '/subsystem=runtime:write-attribute', { name: 'stop-timeout', value: '9s' }],
    [
      'D',
      maintainer,
      '/subsystem=deployment-scanner/scanner=default:write-attribute',
      { name: 'path', value: 'configuration' },
    ],
  ]);
  expect(toJson(await monitor('/:read-resource', EVERYTHING))).not.toContain(PLANTED);
  expect(
    toJson(
      await server.execute('/:composite', {
        ...composite(['/system-property=plain:read-resource'])[1],
        'operation-headers': { roles: 'Monitor' },
      }),
    ),
  ).toContain('WFLYCTL0313');
  expect((await monitor('/:whoami', { verbose: true })).result['mapped-roles']).toEqual(['Monitor']);
});

test("what WildFly answers is held to WildFly's own constraints", SLOW, async (context) => {
  needWildFly(context);
  const mail = `<subsystem xmlns="urn:jboss:domain:mail:4.0"><mail-session name="m" jndi-name="java:/m">
    <custom-server name="c" username="${PLANTED}" password="x"/></mail-session></subsystem>`;
  const edit = (xml) => withRoles()(withWildFly({ 'org.jboss.as.mail': mail })(xml));
  const domain = await startDomain({ master: ['a1'] }, { edit, env: WILDFLY_ENVIRONMENT });
  const [monitor, operator, maintainer] = await usersOf(domain, 'Monitor', 'Operator', 'Maintainer');
  const [profile, server] = ['/profile=default', '/host=master/server=a1'];
  const custom = '/subsystem=mail/mail-session=m/custom=c';
  const listener = `${server}/subsystem=undertow/server=default-server/http-listener=default`;
  for (const top of [profile, server]) {
    expect(toJson(await domain.must(`${top}:read-resource`, { recursive: true }))).toContain(PLANTED);
    const read = toJson(await monitor(`${top}:read-resource`, { recursive: true }));
    expect(read).toContain('java:/m');
    expect(read).not.toContain(PLANTED);
  }
  await expectVerdicts([
    ['D', monitor, `${server}${custom}:read-attribute`, { name: 'username' }],
    ['D', maintainer, `${profile}${custom}:write-attribute`, { name: 'username', value: 'x' }],
    [
      'D',
      operator,
      `${profile}/subsystem=io/worker=default:write-attribute`,
      { name: 'task-keepalive', value: 9 },
    ],
    [
      '+',
      maintainer,
      `${profile}/subsystem=io/worker=default:write-attribute`,
      { name: 'task-keepalive', value: 9 },
    ],
    ['D', monitor, `${listener}:reset-statistics`],
    ['+', operator, `${listener}:reset-statistics`],
    ['+', monitor, `${server}/subsystem=logging/log-file=server.log:read-log-file`],
  ]);
});
