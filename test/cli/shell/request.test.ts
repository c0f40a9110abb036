import { expect, test } from 'vitest';
import { TypeValue } from '../../../shared/values/value.ts';
import { controller, failure, success } from './cli.ts';

function described(types) {
  const properties = Object.entries(types).map(([name, type]) => [name, { type: new TypeValue(type) }]);
  return ({ name }) =>
    success({ 'operation-name': name, 'request-properties': Object.fromEntries(properties) });
}

test('a request without parameters is the only round trip, and its response is printed', async () => {
  const { command, cli, executed } = await controller({ whoami: success({ level: 1n }) });
  expect(await command(':whoami')).toEqual({
    code: 0,
    stdout: '{\n    "outcome" => "success",\n    "result" => {"level" => 1L}\n}\n',
    stderr: '',
  });
  expect(executed).toHaveLength(1);
  expect(JSON.parse((await cli(['--output-json', ':whoami'])).stdout)).toEqual(success({ level: 1 }));
});

test('parameters are read by their described types', async () => {
  const types = { value: 'STRING', port: 'INT', env: 'OBJECT', on: 'BOOLEAN', off: 'BOOLEAN' };
  const { command, writes } = await controller({ 'read-operation-description': described(types) });
  await command('/a=b:add(value={x=1,y=007}, port=80, env=A=1, on, !off){blocking-timeout=5}');
  await command('/a=b:write-attribute(value={x=1})');
  expect(writes()).toEqual([
    [
      '/a=b:add',
      { value: '{x=1,y=007}', port: 80, env: { A: '1' }, on: true, off: false },
      { 'blocking-timeout': '5' },
    ],
    ['/a=b:write-attribute', { value: { x: '1' } }],
  ]);
});

test('a misspelt parameter is refused before anything is sent', async () => {
  const { command, writes } = await controller({
    'read-operation-description': described({ value: 'STRING' }),
  });
  const { code, stderr } = await command('/a=b:add(valeu=1)');
  expect(code).toBe(1);
  expect(stderr).toContain("add has no parameter 'valeu' at column 10. Did you mean value?");
  expect(writes()).toEqual([]);
});

test('a failed response goes to standard output, and the exit code is 1', async () => {
  const { command } = await controller({ remove: failure('WFLYCTL0216: gone') });
  expect(await command('/a=b:remove')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('WFLYCTL0216'),
  });
});

test('a stored plan is fetched and sent in full, and a missing one sends nothing', async () => {
  const plan = { 'in-series': [{ 'server-group': { a: null } }] };
  const address = '/management-client-content=rollout-plans/rollout-plan=careful';
  const { command, writes } = await controller({
    [`${address}:read-attribute`]: success({ 'rollout-plan': plan }),
  });
  await command('rollout-plan add --name=careful --content={rollout a}');
  await command(':restart-servers{rollout id=careful !rollback-across-groups}');
  expect((await command(':restart-servers{rollout id=missing}')).code).toBe(1);
  await command('rollout-plan remove --name=careful');
  expect(writes()).toEqual([
    [`${address}:add`, { content: { 'rollout-plan': plan } }],
    ['/:restart-servers', {}, { 'rollout-plan': { ...plan, 'rollback-across-groups': 'false' } }],
    `${address}:remove`,
  ]);
});
