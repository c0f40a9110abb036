import { expect, test } from 'vitest';
import { gate, linkedDomain } from './linked.ts';

const poll = (look) => expect.poll(look, { interval: 5, timeout: 5000 });
const ROLLING = { 'rolling-to-servers': true };

/** Holds a host's server as it moves to `version`. */
function holdAt(host, version) {
  const held = gate();
  host.onRun = (next) => next === version && held.pass();
  return held;
}

test('a host that drops while it prepares, and is back before the verdict, catches up', async () => {
  const { a1, a2, replace } = await linkedDomain('a1', 'a2');
  const rollout = holdAt(a1, 'v2');
  a2.onCheck = () => ((a2.onCheck = undefined), a2.drop());
  const response = replace('v2');
  await rollout.reached;
  await a2.join();
  rollout.open();
  expect(await response).toMatchObject({ outcome: 'success' });
  await poll(() => a2.version).toBe('v2');
});

test('a commit that overtakes a prepare leaves no lock behind', async () => {
  const { a1, a2, execute, replace } = await linkedDomain('a1', 'a2');
  const restart = holdAt(a2, 'v1');
  const restarted = execute('/host=a2/server-config=a2:restart', { blocking: true });
  await restart.reached;
  a1.answered.length = 0;
  const response = replace('v2');
  await poll(() => a1.answered).toContain('prepare');
  a2.drop();
  await Promise.all([response, restarted]);
  await a2.join();
  restart.open();
  await poll(() => a2.version).toBe('v2');
  expect(await replace('v3')).toMatchObject({ outcome: 'success' });
  expect(a2.version).toBe('v3');
});

test('a server that is restarting when its host returns catches up afterwards', async () => {
  const { a2, execute, replace } = await linkedDomain('a1', 'a2');
  const restart = holdAt(a2, 'v1');
  await execute('/host=a2/server-config=a2:restart');
  await restart.reached;
  a2.drop();
  await replace('v2');
  await a2.join();
  restart.open();
  await poll(() => a2.version).toBe('v2');
});

test('a server that dies while its host is cut off fails the rollout once the host is back', async () => {
  const { a1, a2, replace } = await linkedDomain('a1', 'a2');
  const rollout = holdAt(a2, 'v2');
  const response = replace('v2', ROLLING);
  await rollout.reached;
  a1.drop();
  a1.crash();
  await a1.join();
  rollout.open();
  expect((await response)['failure-description']).toContain('a1 has crashed.');
  expect([a1.version, a2.version]).toEqual(['v1', 'v1']);
});

test('a server that dies while the change is being saved is named in a warning', async () => {
  const { a1, store, replace } = await linkedDomain('a1');
  const commit = store.commit.bind(store);
  store.commit = (...parts) => (a1.crash(), commit(...parts));
  const response = await replace('v2');
  expect(a1.version).toBe('v1');
  expect(response['response-headers']?.warnings[0].warning).toContain('is not running on a1/a1');
});

test('a version that once failed on a server is not held against it after a later success', async () => {
  const { a2, replace } = await linkedDomain('a1', 'a2');
  a2.onRun = (version) => version === 'v2' && Promise.reject(new Error('no database'));
  await replace('v2', { 'max-failed-servers': 1 });
  a2.onRun = undefined;
  await replace('v3');
  a2.drop();
  await replace('v2');
  await a2.join();
  await poll(() => a2.version).toBe('v2');
});

test('a write of the value that another is replacing waits its turn, and is not refused', async () => {
  const { store, execute } = await linkedDomain('a1');
  await execute('/system-property=p:add', { value: '1' });
  const set = (value) => execute('/system-property=p:write-attribute', { name: 'value', value });
  const saving = gate();
  const commit = store.commit.bind(store);
  store.commit = (...parts) => saving.pass().then(() => commit(...parts));
  const first = set('2');
  await saving.reached;
  const second = set('1');
  await execute('/:read-resource', { recursive: true });
  saving.open();
  expect(await Promise.all([first, second])).toMatchObject([{ outcome: 'success' }, { outcome: 'success' }]);
  expect((await execute('/system-property=p:read-attribute', { name: 'value' })).result).toBe('1');
});

test('a server that is moved to another group runs on until it is restarted', async () => {
  const { a1, execute } = await linkedDomain('a1');
  await execute('/server-group=b:add', { profile: 'default', 'socket-binding-group': 'sockets' });
  await execute('/host=a1/server-config=a1:write-attribute', { name: 'group', value: 'b' });
  const state = await execute('/host=a1/server=a1:read-attribute', { name: 'server-state' });
  expect([state.result, a1.version]).toEqual(['restart-required', 'v1']);
  await execute('/host=a1/server-config=a1:restart', { blocking: true });
  expect(a1.version).toBeUndefined();
});

test('a blocking start of a server that is restarting waits for it', async () => {
  const { a1, execute } = await linkedDomain('a1');
  const restart = holdAt(a1, 'v1');
  expect((await execute('/host=a1/server-config=a1:restart')).result).toBe('STARTING');
  const started = execute('/host=a1/server-config=a1:start', { blocking: true });
  await restart.reached;
  await execute('/host=a1:read-resource', { recursive: true });
  restart.open();
  expect((await started).result).toBe('STARTED');
});

test('a host that registers reports a server that a held change has down as moving', async () => {
  const { a1, replace } = await linkedDomain('a1');
  const update = holdAt(a1, 'v2');
  const response = replace('v2');
  await update.reached;
  expect(a1.registration().servers).toMatchObject([{ name: 'a1', progress: 'moving' }]);
  update.open();
  await response;
  expect(a1.registration().servers).toMatchObject([{ name: 'a1', progress: 'settled' }]);
});
