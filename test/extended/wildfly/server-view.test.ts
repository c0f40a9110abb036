import { appendFileSync, readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { toText } from '../../../shared/values/text.ts';
import { accountLine } from '../../shared/management/controller.ts';
import { request } from '../../support/domain.ts';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const DATASOURCE = {
  'org.jboss.as.transactions': `<subsystem xmlns="urn:jboss:domain:transactions:6.0">
      <core-environment node-identifier="test"><process-id><uuid/></process-id></core-environment>
      <recovery-environment socket-binding="http" status-socket-binding="http"/>
  </subsystem>`,
  'org.jboss.as.connector': `<subsystem xmlns="urn:jboss:domain:jca:6.0">
      <default-workmanager>
          <short-running-threads><core-threads count="1"/><queue-length count="9"/><max-threads count="2"/></short-running-threads>
      </default-workmanager>
      <cached-connection-manager/>
  </subsystem>
  <subsystem xmlns="urn:jboss:domain:datasources:7.0">
      <datasources>
          <datasource jndi-name="java:/db" pool-name="db" statistics-enabled="true">
              <connection-url>jdbc:h2:mem:test</connection-url>
              <driver>h2</driver>
          </datasource>
          <drivers><driver name="h2" module="com.h2database.h2"/></drivers>
      </datasources>
  </subsystem>`,
};

const S = '/host=slave/server=a1';
const DB = `${S}/subsystem=datasources/data-source=db`;
const MEMORY = 'core-service=platform-mbean/type=memory';
const ACCOUNT = { user: 'alice', password: 's3cret' };
const paths = (entries) => entries.map(({ address }) => address.map(({ value }) => value).join('/'));

test("a slave's WildFly server answers for itself, as a server of the domain", SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: [], slave: ['a1'] }, { subsystems: DATASOURCE });
  expect((await deployWar(domain, 'v1')).exitCode).toBe(0);
  await addProcessServer(domain);
  for (const scene of [reads, wildcards, timeouts, operations, secrets, states]) await scene(domain);
});

async function addProcessServer({ must }) {
  await must('/profile=plain:add');
  await must('/server-group=p:add', { profile: 'plain', 'socket-binding-group': 'sockets' });
  await must('/host=slave/server-config=p1:add', { group: 'p' });
  await must('/host=slave/server-config=a2:add', { group: 'a', 'auto-start': false });
  await must('/host=slave/server-config=p1:start', { blocking: true });
}

async function reads({ must, cli, portOf }) {
  const root = await must(`${S}:read-resource`, { 'include-runtime': true });
  expect(root).toMatchObject({
    name: 'a1',
    host: 'slave',
    'server-group': 'a',
    'launch-type': 'DOMAIN',
    'product-name': expect.stringContaining('WildFly'),
    'system-property': null,
  });
  const runtime = `${S}/core-service=platform-mbean/type=runtime:read-attribute`;
  expect(await must(runtime, { name: 'name' })).toMatch(`${root.pid}@`);
  const environment = `${S}/core-service=server-environment:read-attribute`;
  expect(await must(environment, { name: 'launch-type' })).toBe('DOMAIN');
  expect((await cli(`${S}/${MEMORY}:read-attribute(name=heap-memory-usage)`)).all).toMatch(/"used" => \d+L/);
  const http = `${S}/socket-binding-group=sockets/socket-binding=http:read-attribute`;
  expect(await must(http, { name: 'bound-port' })).toBe(portOf('a1'));

  await must('/deployment=off.war:add', { content: [{ path: '/nowhere.war', archive: true }] });
  await must('/server-group=a/deployment=off.war:add', { enabled: false });
  const options = { recursive: true, 'include-runtime': true };
  const servers = await must('/host=slave:read-children-resources', { 'child-type': 'server', ...options });
  expect(servers.a1.deployment).toMatchObject({
    'app.war': { status: 'OK', pid: root.pid, subsystem: { undertow: { 'context-root': '/app' } } },
    'off.war': { enabled: false, status: 'STOPPED' },
  });
  const whole = await must('/:read-resource', { 'recursive-depth': 3, proxies: true });
  expect(whole.host.slave.server.a1.subsystem.undertow).toHaveProperty('default-server');

  const value = request(`${S}/subsystem=undertow/server=default-server:read-resource`).address;
  expect(await must('/:validate-address', { value })).toEqual({ valid: true });
  expect((await cli(`${DB}/statistics=pool:read-resource(runtime=true)`)).all).toContain('include-runtime');
  const names = await must(`${DB}:read-operation-names`);
  expect([names.includes('flush-idle-connection-in-pool'), names.includes('remove')]).toEqual([true, false]);
}

async function wildcards({ must, file, managementPort }) {
  const workers = await must('/host=*/server=*/subsystem=io/worker=*:read-attribute', { name: 'io-threads' });
  expect(paths(workers)).toEqual(['slave/a1/io/default']);
  appendFileSync(file('master', 'configuration/mgmt-users.properties'), accountLine(ACCOUNT));
  const url = `http://127.0.0.1:${managementPort('master')}/management/host/*/server/a1/subsystem/io/worker/default`;
  const login = ['-sSf', '--noproxy', '*', '--digest', '-u', `${ACCOUNT.user}:${ACCOUNT.password}`];
  const { stdout } = await execa('curl', [...login, `${url}?include-runtime`]);
  expect(JSON.parse(stdout)).toMatchObject([{ result: { 'shutdown-requested': false } }]);

  const heaps = await must(`/host=*/server=*/${MEMORY}:read-attribute`, { name: 'heap-memory-usage' });
  expect(paths(heaps)).toEqual(['slave/a1/platform-mbean/memory']);
  const query = { select: ['name', 'product-name'], where: { 'suspend-state': 'RUNNING' } };
  expect((await must('/host=*/server=*:query', query)).map(({ result }) => result)).toEqual([
    { name: 'a1', 'product-name': expect.stringContaining('WildFly') },
    { name: 'p1', 'product-name': 'Reeve' },
  ]);
}

async function timeouts({ must, execute }) {
  const warnings = async (...given) =>
    (await execute(...given))['response-headers']?.warnings.map(({ warning }) => warning);
  const mixed = [expect.stringContaining("'suspend-timeout' has no effect on slave/p1. ")];
  const timeout = { 'suspend-timeout': 5 };
  expect(await warnings('/:suspend-servers', timeout)).toEqual(mixed);
  expect(await warnings('/server-group=a:suspend-servers', timeout)).toBeUndefined();
  expect(await warnings('/server-group=p:restart-servers', { ...timeout, blocking: true })).toEqual(mixed);
  expect(await warnings('/host=slave/server=p1:suspend', timeout)).toEqual([
    expect.stringContaining('no effect.'),
  ]);
  await must('/:resume-servers');
}

async function operations({ must, execute }) {
  const inPool = () => must(`${DB}/statistics=pool:read-attribute`, { name: 'CreatedCount' });
  const refusal = async (...given) => JSON.stringify((await execute(...given))['failure-description']);
  const change = request('/system-property=a:add', { value: '${none:b}' });
  const connect = request(`${DB}:test-connection-in-pool`);
  expect(await refusal('/:composite', { steps: [change, connect] })).toContain('Send it alone');
  expect(await refusal(`/host=slave/server=*/${MEMORY}:gc`)).toContain('name the one server');
  expect(await inPool()).toBe(0);

  const count = request(`${DB}/statistics=pool:read-attribute`, { name: 'CreatedCount' });
  expect(await must('/:composite', { steps: [connect, change, count] })).toMatchObject({
    'step-1': { result: [true] },
    'step-3': { result: 1 },
  });
  await must(`${DB}:flush-all-connection-in-pool`);
  expect(await must(`${DB}/statistics=pool:read-attribute`, { name: 'DestroyedCount' })).toBe(1);
  await must(`${S}/${MEMORY}:write-attribute`, { name: 'verbose', value: false });
  expect(await must(`${S}:resolve-expression`, { expression: '${a} ${java.vm.name}' })).toMatch(/^b .*VM$/);

  for (const [target, parameters] of [
    [`${DB}:write-attribute`, { name: 'max-pool-size', value: 3 }],
    [`${DB}:remove`],
    [`${S}/deployment=app.war:undeploy`],
    [`${S}/subsystem=logging/logger=a:add`],
  ])
    expect(await refusal(target, parameters)).toContain("would change the server's configuration");
  expect(await refusal(`${S}:shutdown`)).toContain("has no operation 'shutdown'");
  expect(await refusal(`${S}:read-config-as-xml`)).toContain('has no operation');
  expect(await refusal('/host=slave/server=a2/subsystem=ee:read-resource')).toMatch(/WFLYCTL0030.*stopped/);
}

async function secrets({ must, execute, file }) {
  const users = readFileSync(file('slave', 'servers/a1/data/reeve/reeve-users.properties'), 'utf8');
  const all = toText([
    await must(`${S}:read-resource`, { recursive: true, 'include-runtime': true }),
    await must(`${S}/interface=*:read-resource`),
    await must(`${S}/subsystem=elytron:read-children-names`, { 'child-type': 'security-domain' }),
  ]);
  expect(all).toContain('"java.vm.name"');
  expect(all.match(/.*reeve(-management|\.configuration).*/g)).toBeNull();
  expect(all).not.toContain(users.trim().split('=')[1]);
  const realm = await execute(`${S}/subsystem=elytron/properties-realm=reeve-management:load`);
  expect(realm['failure-description']).toMatch(/^WFLYCTL0216/);
}

async function states({ must, execute, read, cli }) {
  const headersAfter = async (...change) =>
    (await execute(...change))['server-groups'].a.host.slave.a1.response['response-headers'];
  const binding = '/socket-binding-group=sockets/socket-binding=http:write-attribute';
  const state = { 'process-state': 'reload-required' };
  expect(await headersAfter(binding, { name: 'interface', value: 'public' })).toEqual({
    'operation-requires-reload': true,
    ...state,
  });
  expect(await headersAfter('/server-group=a/system-property=c:add', { value: 'd' })).toEqual(state);
  expect(await read('a1', 'server-state')).toBe('reload-required');
  for (const target of [S, DB])
    expect((await execute(`${target}:read-resource`))['response-headers']).toEqual(state);

  // A JVM that hangs holds up neither `status` nor a check of its state.
  const pid = await read('a1', 'pid');
  process.kill(pid, 'SIGSTOP');
  const { all } = await cli('status').finally(() => process.kill(pid, 'SIGCONT'));
  expect(all).toMatch(/a1 +a +reload-required +app\.war/);

  await must('/server-group=a:reload-servers', { blocking: true });
  await expect.poll(() => read('a1', 'server-state'), PATIENTLY).toBe('running');
}
