import { expect, test } from 'vitest';
import { Expression } from '../../../shared/values/value.ts';
import { startDomain, warningsOf } from './domain.ts';

test('a resource is added, changed and removed, and no default is stored', async () => {
  const { run, read, get, set, files } = startDomain();
  const before = files.domain.tree;
  await run('/system-property=__proto__:add', { value: '08' });
  expect(await read('/system-property=__proto__:read-resource', { 'include-defaults': false })).toEqual({
    'boot-time': null,
    value: '08',
  });
  expect(Object.keys((await read('/:read-resource'))['system-property'])).toEqual(['__proto__']);
  await set('/system-property=__proto__', 'value', '${a:b}');
  expect(await get('/system-property=__proto__', 'value')).toStrictEqual(new Expression('${a:b}'));
  await run('/system-property=__proto__:undefine-attribute', { name: 'value' });
  expect(await get('/system-property=__proto__', 'value')).toBeNull();
  await run('/system-property=__proto__:remove');
  expect(files.domain.tree).toEqual(before);
});

test.each([
  ['/profile=base:add', {}, 'WFLYCTL0212: /profile=base already exists.'],
  ['/server-group=no/system-property=p:add', {}, /^The address lies below \/server-group=no,/],
  ['/system-property=no:remove', {}, 'WFLYCTL0216'],
  ['/server-group=new:add', { profile: 'apps' }, "'socket-binding-group' is required"],
  ['/server-group=web:undefine-attribute', { name: 'profile' }, "'profile' is required"],
  [
    '/server-group=web:write-attribute',
    { name: 'socket-binding-port-offset', value: 70000 },
    'at most 65535',
  ],
  ['/profile=base:write-attribute', { name: 'name', value: 'x' }, 'read-only'],
  ['/profile=base:write-attribute', { name: '__proto__', value: 'x' }, "no attribute '__proto__'"],
  ['/host=one/server=w1/system-property=p:add', {}, 'read-only view'],
  ['/host=one:remove', {}, "no operation 'remove'"],
  ['/:remove', {}, "no operation 'remove'"],
])('%s with %j is refused', async (target, parameters, message) => {
  await expect(startDomain().run(target, parameters)).rejects.toThrow(message);
});

test('a misspelt parameter is ignored with a warning', async () => {
  const { run } = startDomain();
  expect(warningsOf(await run('/system-property=p:add', { vlaue: 'x', 'json.pretty': 1 }))).toEqual([
    "'add' has no parameter 'vlaue', so it was ignored. There are: boot-time, value.",
  ]);
  expect((await run('/system-property=p:read-resource', { stray: 1 })).headers).toBeUndefined();
});

test('a setting without effect warns, unless it is the default', async () => {
  const { run, set } = startDomain();
  expect(warningsOf(await set('/server-group=web/jvm=small', 'permgen-size', '64m'))).toEqual([
    expect.stringContaining("'permgen-size' of /server-group=web/jvm=small has no effect."),
  ]);
  expect(warningsOf(await run('/system-property=p:add', { 'boot-time': false }))).toHaveLength(1);
  expect(warningsOf(await run('/system-property=q:add', { 'boot-time': true }))).toEqual([]);
});

test('a change that waits for the controller to restart says so', async () => {
  const { run, set } = startDomain();
  const native = '/host=one/core-service=management/management-interface=native-interface';
  const warning = [`The change to ${native} takes effect when the controller restarts.`];
  expect(warningsOf(await run(`${native}:add`, { interface: 'public', port: 9999 }))).toEqual(warning);
  expect(warningsOf(await set(native, 'port', 9998))).toEqual(warning);
  expect(warningsOf(await set(native, 'port', 9998))).toEqual([]);
  expect(warningsOf(await run(`${native}:remove`))).toEqual(warning);
});

test('JVM options are added once, and removed', async () => {
  const { run, get } = startDomain();
  const jvm = '/server-group=web/jvm=small';
  await run(`${jvm}:add-jvm-option`, { 'jvm-option': '-ea' });
  await run(`${jvm}:add-jvm-option`, { 'jvm-option': '-Dx=${y:1}' });
  await expect(run(`${jvm}:add-jvm-option`, { 'jvm-option': '-ea' })).rejects.toThrow('already has');
  await run(`${jvm}:remove-jvm-option`, { 'jvm-option': '-ea' });
  expect(warningsOf(await run(`${jvm}:remove-jvm-option`, { 'jvm-option': '-ea' }))).toHaveLength(1);
  expect(await get(jvm, 'jvm-options')).toStrictEqual([new Expression('-Dx=${y:1}')]);
});
