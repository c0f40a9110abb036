import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test('a jvm setting waits for a restart, even on a server with no deployments', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const state = async () =>
    (await domain.execute('/host=master/server=a1:read-attribute', { name: 'server-state' })).result;
  await domain.execute('/server-group=a/jvm=small:add', { 'heap-size': '40m' });
  expect(await state()).toBe('restart-required');
  await domain.execute('/server-group=a:restart-servers', { blocking: true });
  expect(await state()).toBe('running');
});
