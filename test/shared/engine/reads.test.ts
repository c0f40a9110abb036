import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { kindOf } from '../../../shared/engine/engine.ts';
import { parseAddress } from '../../../shared/engine/request.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { TypeValue } from '../../../shared/values/value.ts';
import { operation, startDomain } from './domain.ts';

const byAddress = (entries) =>
  Object.fromEntries(
    entries.map((entry) => [formatAddress(parseAddress(entry.address)), entry.result ?? entry.outcome]),
  );

test('a resource shows its attributes with their defaults, and names its children', async () => {
  const { read } = startDomain();
  expect(await read('/server-group=web:read-resource')).toMatchObject({
    profile: 'apps',
    'socket-binding-port-offset': 0,
    'socket-binding-default-interface': null,
    deployment: null,
    jvm: { small: null },
  });
  const bare = await read('/server-group=web:read-resource', {
    'include-defaults': 'false',
    'attributes-only': true,
  });
  expect(bare['socket-binding-port-offset']).toBeNull();
  expect(bare).not.toHaveProperty('jvm');
});

test.each([
  [{ recursive: true }, { small: { 'heap-size': '32m' } }],
  [{ 'recursive-depth': 2 }, { small: { 'heap-size': '32m' } }],
  [{ recursive: true, 'recursive-depth': 1 }, { small: null }],
])('recursion with %j goes as deep as asked', async (parameters, jvm) => {
  const root = await startDomain().read('/:read-resource', parameters);
  expect(root['server-group'].web.jvm).toMatchObject(jvm);
});

test('hosts are children of the root, and recursion enters the others only with proxies', async () => {
  const { read } = startDomain();
  expect(await read('/:read-children-names', { 'child-type': 'host' })).toEqual(['one', 'two']);
  expect((await read('/:read-resource')).host).toEqual({ one: null, two: null });
  expect((await read('/:read-resource', { recursive: true })).host).toEqual({
    one: expect.objectContaining({ name: 'one', server: null }),
  });
  const { host } = await read('/:read-resource', { recursive: true, proxies: true, 'include-runtime': true });
  expect(host.two.server.w2['server-state']).toBe('STOPPED');
  expect(
    await read('/:read-children-resources', { 'child-type': 'host', 'include-runtime': true }),
  ).toMatchObject({
    one: { name: 'one', primary: true, 'host-state': 'running', 'running-mode': 'NORMAL' },
    two: { name: 'two', primary: false, 'server-config': { w2: null } },
  });
});

test('a running server is entered with proxies, and a stopped one with include-runtime', async () => {
  const { run, read } = startDomain();
  await run('/host=one/server-config=w1:start', { blocking: true });
  const servers = async (options) =>
    Object.keys((await read('/host=one:read-resource', options)).server ?? {});
  expect(await servers({})).toEqual(['w1']);
  expect(await servers({ 'include-runtime': true })).toEqual(['w1', 'j1']);
  expect(await servers({ recursive: true })).toEqual([]);
  expect(await servers({ recursive: true, 'include-runtime': true })).toEqual(['j1']);
  expect(await servers({ 'recursive-depth': 1, proxies: true })).toEqual(['w1']);
});

test('runtime attributes are read on request, and hidden ones never', async () => {
  const { read, get } = startDomain();
  expect(await read('/:read-resource')).not.toHaveProperty('process-type');
  expect(await get('/', 'process-type')).toBe('Domain Controller');
  await expect(get('/', 'access-control-provider')).rejects.toThrow('has no attribute');
});

test.each([
  ['/server-group=wbe:read-resource', 'WFLYCTL0216: /server-group=wbe does not exist. There are: jobs, web.'],
  ['/server-group=no/jvm=*:read-resource', /^The address lies below \/server-group=no,/],
  ['/host=three/jvm=small:read-resource', 'WFLYCTL0030'],
  ['/host=three:read-resource', 'WFLYCTL0216'],
  ['/host=two/server=w1:read-resource', 'WFLYCTL0216'],
  ['/group=web:read-resource', 'WFLYCTL0030'],
  ['/server-group=no/what=x:read-resource', 'WFLYCTL0030'],
  ['/host=*/server-config=w1:stop', 'WFLYCTL0030'],
  ['/server-group=web:constructor', "no operation 'constructor'"],
  ['/server-group=web:read-attribute', "'name' is required"],
  ['/server-group=*:remove', "Only reads take '*'"],
])('%s is refused', async (target, message) => {
  await expect(startDomain().run(target)).rejects.toThrow(message);
});

test('a wildcard reads whatever matches, on every host', async () => {
  const { get } = startDomain();
  expect(byAddress(await get('/server-group=*/jvm=small', 'heap-size'))).toEqual({
    '/server-group=web/jvm=small': '32m',
  });
  expect(byAddress(await get('/host=*/server-config=*', 'group'))).toEqual({
    '/host=one/server-config=w1': 'web',
    '/host=one/server-config=j1': 'jobs',
    '/host=two/server-config=w2': 'web',
  });
  expect(byAddress(await get('/host=*/server=w2', 'host'))).toEqual({ '/host=two/server=w2': 'two' });
  expect(await get('/deployment=*', 'name')).toEqual([]);
  expect(await get('/profile=base/subsystem=logging/logger=*', 'level')).toEqual([]);
  await expect(get('/host=*/server-config=*', 'nonsense')).rejects.toThrow("no attribute 'nonsense'");
});

test('a host that does not answer does not hide the others', async () => {
  const { get, silent } = startDomain();
  silent.add('one');
  expect(byAddress(await get('/host=*', 'name'))).toEqual({ '/host=one': 'failed', '/host=two': 'two' });
});

test.each(['/server-group=web', '/host=one/server-config=w1'])(
  'expressions in %s are not resolved, since only a server has all the properties',
  async (address) => {
    const read = startDomain().read(`${address}:read-resource`, { 'resolve-expressions': true });
    await expect(read).rejects.toThrow('differ from server to server');
  },
);

test('descriptions come from the declarations, and need no resource', async () => {
  const { read } = startDomain();
  const { attributes, children } = await read('/server-group=new:read-resource-description');
  expect(attributes.profile).toMatchObject({
    type: new TypeValue('STRING'),
    required: true,
    nillable: false,
  });
  expect(attributes['socket-binding-port-offset']).toMatchObject({
    'expressions-allowed': true,
    default: 0,
    max: 65535n,
    'access-type': 'read-write',
  });
  expect(children.jvm['model-description']).toBeNull();
  const add = await read('/host=*/server-config=*:read-operation-description', { name: 'add' });
  expect(Object.keys(add['request-properties'])).toContain('group');
  expect(Object.keys(add['request-properties'])).not.toContain('status');
  expect(Object.keys(byAddress(await read('/host=*/jvm=*:read-resource-description')))).toEqual([
    '/host=one/jvm=*',
    '/host=two/jvm=*',
  ]);
});

test('the whole model describes itself, and offers no write on a view', async () => {
  const root = await startDomain().read('/:read-resource-description', {
    recursive: true,
    proxies: true,
    operations: true,
  });
  const below = (description, type) => description.children[type]['model-description']['*'];
  expect(Object.keys(root.operations)).toContain('composite');
  expect(Object.keys(root.operations)).not.toContain('remove');
  const { operations } = below(below(below(root, 'host'), 'server'), 'system-property');
  expect(Object.values(operations).map((each) => each['read-only'])).not.toContain(false);
});

test.each([
  ['/host=any/system-property=p:add', 'write'],
  ['/host=any/server=s:start', 'runtime'],
  ['/host=any:restart-servers', 'write'],
  ['/server-group=any:stop-servers', 'runtime'],
  ['/host=any/server=s/system-property=p:add', 'read'],
  ['/nonsense=x:add', 'read'],
])('%s is of the kind %s', (target, kind) => {
  expect(kindOf(DOMAIN, operation(target))).toBe(kind);
});
