import { expect, onTestFinished, test, vi } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { runOperation } from '../../../shared/engine/engine.ts';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { Expression } from '../../../shared/values/value.ts';
import { domainOf, hostOf, machine, properties, SHA1, specOf } from '../spec/models.ts';

const PARTS = {
  group: properties({ level: 'group', label: '${level}-1' }),
  server: '<socket-bindings port-offset="3"/>',
  deployed: [
    'name="shop.zip" runtime-name="shop.zip"',
    'name="old.zip" runtime-name="old.zip" enabled="false"',
  ],
  bindings: `<socket-binding name="http" port="8080"/><socket-binding name="admin" port="9000"/>
    <outbound-socket-binding name="mail"><remote-destination host="smtp" port="25"/></outbound-socket-binding>
    <outbound-socket-binding name="self"><local-destination socket-binding-ref="http"/></outbound-socket-binding>`,
};
const SHOP = {
  name: 'shop.zip',
  state: 'ready',
  version: '1.2',
  pid: 42,
  startedAt: 8000,
  restarts: 1,
  ports: [8083],
};
const STOPPED = { state: 'stopped', deployments: [], restartRequired: false };
const RUNNING = { ...STOPPED, state: 'started', spec: specOf(PARTS), startedAt: 5000, deployments: [SHOP] };

/** Runs operations below /host=alpha/server=one, beside a second server. */
function serverWith(status, more = {}) {
  vi.setSystemTime(10_000);
  onTestFinished(() => vi.useRealTimers());
  const host = withResource(hostOf(PARTS), [['server-config', 'two']], resource({ group: 'web' }));
  const tree = withResource(domainOf(PARTS), [['host', 'alpha']], host);
  const scope = {
    machine: machine(),
    controller: { hostName: 'alpha' },
    servers: { status: () => status, ...more },
  };
  return async (path, name = 'read-resource', parameters = { 'include-runtime': true }) => {
    const address = `host=alpha/server=one${path}`.split('/').map((step) => step.split('='));
    return (await runOperation(DOMAIN, tree, { name, address, parameters, headers: {} }, scope)).result;
  };
}

test('a stopped server has its names and nothing below it', async () => {
  const run = serverWith(STOPPED);
  expect(await run('')).toMatchObject({
    name: 'one',
    host: 'alpha',
    'server-group': 'web',
    'profile-name': 'default',
    'launch-type': 'DOMAIN',
    'server-state': 'STOPPED',
    pid: null,
    deployment: null,
    'system-property': null,
  });
  await expect(run('', 'resolve-expression', { expression: '${level}' })).rejects.toThrow(
    'alpha/one is stopped',
  );
});

test('a running server shows its processes', async () => {
  const run = serverWith(RUNNING);
  expect(await run('')).toMatchObject({
    'server-state': 'running',
    'suspend-state': 'RUNNING',
    pid: 42,
    uptime: 5000n,
    restarts: 1,
    'bound-ports': [8083],
  });
  expect(await run('/deployment=shop.zip')).toMatchObject({
    status: 'OK',
    version: '1.2',
    uptime: 2000n,
    content: [{ hash: Uint8Array.from(Buffer.from(SHA1, 'hex')) }],
  });
  expect(await run('/deployment=old.zip')).toMatchObject({ status: 'STOPPED', enabled: false, pid: null });
});

test('a failed server says why and when it is tried again, even if its settings have changed', async () => {
  const shop = {
    name: 'shop.zip',
    state: 'failed',
    restarts: 4,
    ports: [],
    nextAttemptAt: 60_000,
    failure: 'exit 1',
  };
  const failed = {
    ...RUNNING,
    state: 'failed',
    failure: 'shop.zip failed',
    deployments: [shop],
    restartRequired: true,
  };
  const run = serverWith(failed);
  const next = { 'next-attempt': '1970-01-01T00:01:00.000Z' };
  expect(await run('')).toMatchObject({ 'server-state': 'FAILED', failure: 'shop.zip failed', ...next });
  expect(await run('/deployment=shop.zip')).toMatchObject({ status: 'FAILED', failure: 'exit 1', ...next });
});

test('a server on older settings needs a restart', async () => {
  const run = serverWith({ ...RUNNING, restartRequired: true });
  expect(await run('', 'read-attribute', { name: 'server-state' })).toBe('restart-required');
});

test('the running spec can be read and not changed', async () => {
  const run = serverWith(RUNNING);
  expect(await run('/system-property=level')).toEqual({ value: 'group' });
  expect(await run('', 'resolve-expression', { expression: new Expression('${level}') })).toBe('group');
  expect(await run('/path=jboss.server.log.dir')).toMatchObject({ path: '/base/servers/one/log' });
  expect(await run('/interface=public')).toMatchObject({ 'resolved-address': '127.0.0.1' });
  const all = { recursive: true, 'include-runtime': true };
  expect(await run('/socket-binding-group=sockets', 'read-resource', all)).toMatchObject({
    'port-offset': 3,
    'default-interface': 'public',
    'socket-binding': {
      http: { port: 8080, bound: true, 'bound-address': '127.0.0.1', 'bound-port': 8083 },
      admin: { port: 9000, bound: false, 'bound-port': null },
    },
    'remote-destination-outbound-socket-binding': { mail: { host: 'smtp', port: 25 } },
    'local-destination-outbound-socket-binding': { self: { 'socket-binding-ref': 'http' } },
  });
  await expect(run('/system-property=direct', 'add', { value: 'x' })).rejects.toThrow('read-only');
});

test('a read of one server does not ask after the others', async () => {
  const status = vi.fn(() => RUNNING);
  await serverWith(RUNNING, { status })('');
  expect(new Set(status.mock.calls.flat())).toEqual(new Set(['one']));
});

test('output is read by lines or from a cursor, within a bound', async () => {
  const readLog = async (server, { lines, cursor }) => ({
    text: `${server} ${lines} ${cursor}`,
    cursor: 'next',
  });
  const run = serverWith(STOPPED, { readLog });
  expect(await run('', 'read-output', {})).toEqual({ text: 'one 100 undefined', cursor: 'next' });
  expect((await run('', 'read-output', { lines: '5', cursor: 'c' })).text).toBe('one 5 c');
  await expect(run('', 'read-output', { lines: 10_001 })).rejects.toThrow('10000');
});

test("a server lists the model's properties as written, and its runtime bean has all of them resolved", async () => {
  const run = serverWith(RUNNING);
  expect(await run('', 'read-children-names', { 'child-type': 'system-property' })).toEqual([
    'label',
    'level',
  ]);
  expect(await run('/system-property=label')).toEqual({ value: new Expression('${level}-1') });
  expect(await run('/system-property=label', 'read-resource', { 'resolve-expressions': true })).toEqual({
    value: 'group-1',
  });
  expect(await run('/core-service=platform-mbean/type=runtime')).toMatchObject({
    'system-properties': { label: 'group-1', 'jboss.server.name': 'one' },
  });
});

test('a server that waits for a restart shows the values in use', async () => {
  const spec = { ...RUNNING.spec, properties: { level: 'older' } };
  const run = serverWith({ ...RUNNING, spec, restartRequired: true });
  expect(await run('/system-property=level')).toEqual({ value: 'older' });
});

test('the boot errors of a server are its failed deployments', async () => {
  const read = (status) => serverWith(status)('/core-service=management', 'read-boot-errors', {});
  expect(await read(RUNNING)).toEqual([]);
  const deployments = [{ ...SHOP, state: 'failed', failure: 'It exited.' }];
  expect(await read({ ...RUNNING, state: 'failed', deployments })).toEqual([
    {
      'failed-operation': { operation: 'add', address: [{ deployment: 'shop.zip' }] },
      'failure-description': 'It exited.',
    },
  ]);
});
