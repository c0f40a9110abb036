import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';
import { awaited, operationsOn, PATIENT, warningsOf } from '../support/operations.ts';

const CONNECTION = '/core-service=management/host-connection';
const CUT_OFF = /Host slave has been cut off from the master since \d{4}-\S+Z\./;

const connection = (domain) => domain.must(`${CONNECTION}=slave:read-resource`, { 'include-runtime': true });

test('a frozen host holds up neither status nor the other hosts, and once cut off reads unknown', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2', 'b1'] }, PATIENT);
  await domain.controllers.slave.freeze();
  const stop = domain.execute('/server-group=a:stop-servers', { blocking: true });
  const underWay = domain.execute('/host=slave/server-config=a2:read-attribute', { name: 'status' });
  const { id } = await awaited(domain, 'host slave to answer stop-servers');
  const reload = domain.execute('/host=slave:reload');
  const sent = await awaited(domain, 'host slave to answer reload');
  const tooLate = await domain.execute(`${operationsOn('master')}/active-operation=${sent.id}:cancel`);
  expect([tooLate.result, warningsOf(tooLate)]).toEqual([
    false,
    expect.stringContaining('already been sent'),
  ]);
  await expect.poll(() => domain.read('a1', 'server-state')).toBe('STOPPED');
  const frozen = (await domain.cli('status')).stdout;
  expect(frozen).toMatch(/^slave +a2 +a +UNKNOWN/m);
  expect(frozen).toContain('slave: not answering.');
  expect(frozen).toContain(`/server-group=a:stop-servers by $local\n  id ${id}, executing`);
  expect(frozen).toContain('waits for host slave to answer stop-servers');

  await domain.controllers.slave.kill();
  expect(warningsOf(await stop)).toContain('may or may not carry it out');
  expect((await reload).outcome).toBe('failed');
  expect((await underWay).result).toBe('UNKNOWN');
  expect(await domain.read('a2', 'server-state')).toBe('UNKNOWN');
  const all = await domain.must('/host=*/server-config=*:read-attribute', { name: 'status' });
  expect(all.map(({ result }) => result)).toEqual(['STOPPED', 'UNKNOWN', 'UNKNOWN']);
  const some = await domain.execute('/host=*:read-attribute', { name: 'host-state' });
  expect([some.result.length, warningsOf(some)]).toEqual([1, expect.stringMatching(CUT_OFF)]);
  for (const [target, parameters] of [
    ['/host=slave:read-resource'],
    ['/host=slave/server=a2:read-attribute', { name: 'pid' }],
    ['/host=slave/server-config=new:read-resource'],
    ['/host=slave/server-config=*:query', { where: { 'auto-start': true } }],
    ['/host=slave/server-config=a2:stop'],
    ['/host=slave/system-property=x:add', { value: '1' }],
  ]) {
    expect((await domain.execute(target, parameters))['failure-description'], target).toMatch(CUT_OFF);
  }
  expect(warningsOf(await domain.execute('/:start-servers'))).toMatch(CUT_OFF);
  const resolved = await domain.execute('/:resolve-expression-on-domain', { expression: 'text' });
  expect(warningsOf(resolved)).toMatch(CUT_OFF);

  expect(warningsOf(await domain.execute(`${CONNECTION}=*:prune-disconnected`))).toContain('still expected');
  const known = await connection(domain);
  expect(known).toMatchObject({
    connected: false,
    presence: 'expected',
    events: [{ type: 'registered', address: '127.0.0.1' }, { type: 'unclean-unregistration' }],
    servers: [
      { name: 'a2', group: 'a' },
      { name: 'b1', group: 'b' },
    ],
  });
  expect((await domain.cli('status')).stdout).toContain(`slave: cut off since ${known['cut-off-since']}.`);
});

test('a server goes on reading restart-required while a change waits for another host', async () => {
  const domain = await startDomain({ master: ['a1'], slave: [] }, PATIENT);
  await domain.deploy('v1');
  await domain.must('/system-property=first:add', { value: '1' });
  await domain.controllers.slave.freeze();
  const second = domain.execute('/system-property=second:add', { value: '2' });
  await awaited(domain, 'host slave to accept the change and fetch its content');
  expect(await domain.read('a1', 'server-state')).toBe('restart-required');
  await domain.controllers.slave.thaw();
  expect((await second).outcome).toBe('success');
});

test('a host that has shut down is not unknown, and can be forgotten', async () => {
  const domain = await startDomain({ master: [], slave: ['a1'] }, PATIENT);
  const names = () =>
    domain.must('/core-service=management:read-children-names', { 'child-type': 'host-connection' });
  await domain.controllers.slave.stop();
  await expect.poll(() => connection(domain)).toMatchObject({ presence: 'left', 'cut-off-since': null });
  expect(await domain.must('/host=*/server-config=*:read-attribute', { name: 'status' })).toEqual([]);
  expect(warningsOf(await domain.execute('/:start-servers'))).toContain('Host slave has shut down.');
  expect(warningsOf(await domain.execute('/:restart-servers'))).toContain('even when it returns');
  await domain.must(`${CONNECTION}=*:prune-expired`);
  expect(await names()).toEqual(['master', 'slave']);
  await domain.must(`${CONNECTION}=*:prune-disconnected`);
  expect(await names()).toEqual(['master']);
});
