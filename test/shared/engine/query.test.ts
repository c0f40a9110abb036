import { expect, test } from 'vitest';
import { startDomain } from './domain.ts';

async function names(parameters, address = '/host=*/server-config=*') {
  const entries = await startDomain().read(`${address}:query`, { select: ['name'], ...parameters });
  return entries.map(({ result }) => result.name);
}

test.each([
  [{}, ['w1', 'j1', 'w2']],
  [{ where: { group: 'web' } }, ['w1', 'w2']],
  [{ where: ['group', 'jobs'] }, ['j1']],
  [{ where: [{ group: 'web' }, { name: 'w2' }] }, ['w2']],
  [{ where: { group: 'jobs', name: 'w2' }, operator: 'or' }, ['j1', 'w2']],
  [{ where: { 'auto-start': 'TRUE', 'socket-binding-port-offset': '0' } }, ['w1', 'w2']],
  [{ where: { 'auto-start': '${auto:false}' } }, ['j1']],
  [{ where: { 'socket-binding-group': 'undefined', name: 'w1' } }, ['w1']],
  [{ where: { nonsense: 'x' } }, []],
  [{ select: ['socket-binding-group'] }, []],
])('a query with %j finds %j', async (parameters, found) => {
  expect(await names(parameters)).toEqual(found);
});

test('a list of names is read in its own order, and passes over what is not there', async () => {
  expect(await names({}, '/host=[two,one,three]/server-config=[j1,w1,w2]')).toEqual(['w2', 'j1', 'w1']);
});

test('a query of one resource sees runtime attributes, and is undefined where it does not match', async () => {
  const { read } = startDomain();
  expect(await read('/:query', { select: ['launch-type', 'x'] })).toEqual({ 'launch-type': 'DOMAIN' });
  expect(await read('/server-group=web:query', { where: { profile: 'base' } })).toBeNull();
});

test.each([
  [{ jvm: { small: null } }, 'plain values'],
  [['profile'], 'plain values'],
  [{ 'socket-binding-port-offset': 'x' }, 'must be a number'],
])('where=%j is refused', async (where, message) => {
  await expect(startDomain().read('/server-group=web:query', { where })).rejects.toThrow(message);
});
