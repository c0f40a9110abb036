import { expect, test } from 'vitest';
import { request, startDomain } from '../support/domain.ts';

test('servers answer a repeated change too, and a composite step by step', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2', 'b1'] });
  const groupA = {
    a: {
      host: {
        master: { a1: { response: { outcome: 'success' } } },
        slave: { a2: { response: { outcome: 'success', result: null } } },
      },
    },
  };
  const property = '/server-group=a/system-property=p';
  const write = () => domain.execute(`${property}:write-attribute`, { name: 'value', value: '1' });
  expect((await domain.execute(`${property}:add`, { value: '1' }))['server-groups']).toEqual(groupA);
  expect((await write())['server-groups']).toEqual(groupA);
  const overlay = await domain.execute('/deployment-overlay=o:add');
  expect(Object.keys(overlay['server-groups']).sort()).toEqual(['a', 'b']);

  const steps = [
    request(`${property}:write-attribute`, { name: 'value', value: '2' }),
    request('/host=master/server=a1:read-attribute', { name: 'name' }),
  ];
  const { host } = (await domain.execute('/:composite', { steps }))['server-groups'].a;
  expect(host.master.a1.response.result['step-2']).toEqual({ outcome: 'success', result: 'a1' });
  expect(host.slave.a2.response.result).toEqual({ 'step-1': { outcome: 'success' } });

  // A server that does not run the model's settings must not be said to have them.
  await domain.deploy('v1');
  await write();
  expect((await write())['server-groups']).toBeNull();
});

test('a host that is not connected can be described, but not read', async () => {
  const domain = await startDomain({ master: ['a1'] });
  expect((await domain.execute('/host=missing:read-operation-names')).result).toContain('read-resource');
  expect((await domain.execute('/host=missing:read-children-types')).result).toEqual([]);
  expect((await domain.execute('/host=missing:read-resource'))['failure-description']).toMatch(
    /^WFLYCTL0216/,
  );
});
