import { expect, test } from 'vitest';
import { Expression } from '../../../shared/values/value.ts';
import { startDomain, warningsOf } from './domain.ts';

const JVM = '/server-group=web/jvm=small';
const HTTP = '/socket-binding-group=ports/socket-binding=http';

function editor(name) {
  const domain = startDomain();
  return {
    edit: (operation, parameters) => domain.run(`${JVM}:${operation}`, { name, ...parameters }),
    value: () => domain.get(JVM, name),
  };
}

test('a list grows at its end or at an index, and shrinks by value or by index', async () => {
  const { edit, value } = editor('jvm-options');
  await edit('list-add', { value: '-a' });
  await edit('list-add', { value: '${b}' });
  await edit('list-add', { value: '-c', index: '0' });
  expect(await value()).toEqual(['-c', '-a', new Expression('${b}')]);
  expect(await edit('list-get', { index: 1 })).toEqual({ result: '-a' });
  expect(await edit('list-get', { index: 3 })).toEqual({});

  await edit('list-remove', { value: '${b}' });
  await edit('list-remove', { index: 0 });
  expect(warningsOf(await edit('list-remove', { value: '-z' }))).toEqual([expect.stringContaining('none')]);
  expect(await value()).toEqual(['-a']);
  await edit('list-clear');
  expect(await value()).toEqual([]);
});

test('a map takes any text as a key', async () => {
  const { edit, value } = editor('environment-variables');
  for (const key of ['a.b', '__proto__', 'C']) await edit('map-put', { key, value: 1 });
  await edit('map-remove', { key: 'C' });
  expect(Object.entries(await value())).toEqual([
    ['a.b', '1'],
    ['__proto__', '1'],
  ]);
  expect(await edit('map-get', { key: 'a.b' })).toEqual({ result: '1' });
  expect(await edit('map-get', { key: 'constructor' })).toEqual({});
  await edit('map-clear');
  expect(await value()).toEqual({});
});

test('a path reads, writes and undefines a part of an attribute', async () => {
  const { run, get, set } = startDomain();
  await set(HTTP, 'client-mappings[-1]', { 'destination-address': 'a' });
  await set(HTTP, 'client-mappings[1].destination-address', 'b');
  await set(HTTP, 'client-mappings[1].destination-port', '80');
  expect(await get(HTTP, 'client-mappings[1].destination-port')).toBe(80);
  expect(await get(HTTP, 'client-mappings[0].destination-port')).toBeNull();
  await run(`${HTTP}:undefine-attribute`, { name: 'client-mappings[0]' });
  await run(`${HTTP}:map-remove`, { name: 'client-mappings[0]', key: 'destination-port' });
  expect(await get(HTTP, 'client-mappings')).toEqual([{ 'destination-address': 'b' }]);
});

test.each([
  ['list-add', { name: 'jvm-options', value: '-a', index: 1 }, 'no index 1 in a list of 0'],
  ['list-add', { name: 'jvm-options' }, 'cannot be undefined'],
  ['list-add', { name: 'heap-size', value: '-a' }, 'not a list'],
  ['list-remove', { name: 'jvm-options', value: '-a' }, 'is undefined'],
  ['map-put', { name: 'jvm-options', key: 'a' }, 'not a map'],
  ['write-attribute', { name: 'jvm-options[5]', value: '-a' }, 'no index 5'],
  ['write-attribute', { name: 'environment-variables.a.b', value: '1' }, 'needs map-get or map-put'],
  ['read-attribute', { name: 'environment-variables.A' }, "no field 'A'"],
  ['read-attribute', { name: 'jvm-options[x]' }, 'is not a path'],
])('%s with %j is refused', async (operation, parameters, message) => {
  await expect(startDomain().run(`${JVM}:${operation}`, parameters)).rejects.toThrow(message);
});
