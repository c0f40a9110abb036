import { expect, test } from 'vitest';
import { request } from '../../support/domain.ts';
import { deployWar, needWildFly, SLOW } from '../../support/wildfly.ts';
import { startServing } from './faults/serving.ts';

const NO_WAY_BACK = 'slave/a1 could not be rolled back';
const TOLERANT = { 'in-series': [{ 'server-group': { a: { 'max-failed-servers': 1 } } }] };

test(
  'a deployment that hangs, or loses its JVM or a controller, leaves the old one',
  SLOW,
  async (context) => {
    needWildFly(context);
    const { domain, gated, state, pid, replace, replaceWithin, settlesOn, cutsShort } = await startServing([
      'Gate',
    ]);

    const hung = await replaceWithin('2s', await gated('hung', 'hold'));
    expect(hung['failure-description']).toMatch(/app\.war failed on slave\/a1: .*(timed out|no answer)/i);
    expect([await domain.served('/app/'), await state()]).toEqual([{ v1: 'a1' }, 'running']);

    const doomed = await gated('doomed', 'hold');
    const killed = replace(doomed);
    await doomed.entered();
    process.kill(await pid(), 'SIGKILL');
    expect((await killed).outcome).toBe('failed');
    await settlesOn('v1');

    // A forwarded operation goes back with the deployment of its batch.
    const root = '/subsystem=logging/root-logger=ROOT';
    const level = request(`/profile=default${root}:write-attribute`, { name: 'level', value: 'WARN' });
    for (const host of ['master', 'slave']) {
      await cutsShort(host, ({ content }) =>
        domain.execute('/:composite', {
          steps: [level, request('/:full-replace-deployment', { name: 'app.war', content })],
        }),
      );
      expect(await domain.must(`/host=slave/server=a1${root}:read-attribute`, { name: 'level' })).toBe(
        'INFO',
      );
    }

    const stopped = await gated('stopped', 'hold');
    const skipped = replace(stopped);
    await stopped.entered();
    const stopping = domain.must('/host=slave/server-config=a1:stop', { blocking: true });
    expect((await skipped).outcome).toBe('success');
    stopped.clear('hold');
    await stopping;
    expect(await state()).toBe('STOPPED');
  },
);

test('a change that is cut short ends on the saved model, in the same JVM', SLOW, async (context) => {
  needWildFly(context);
  const { domain, gated, v1, state, pid, replace, settlesOn, cutsShort } = await startServing(['Gate']);
  expect((await deployWar(domain, 'other', { context: 'other' })).exitCode).toBe(0);
  const before = await pid();

  for (const host of ['slave', 'master']) await cutsShort(host, replace);

  const cancel = async (held) => {
    const response = replace(held);
    await held.entered();
    const operations = '/host=master/core-service=management/service=management-operations';
    await domain.must(`${operations}:cancel-non-progressing-operation`, { 'stability-timeout': 0 });
    held.clear('hold');
    return response;
  };
  expect((await cancel(await gated('cancelled', 'hold'))).outcome).toBe('cancelled');
  await settlesOn('v1');

  // The old version cannot start again. The server says so, and does not go on with the new one.
  v1.set('fail');
  expect((await cancel(await gated('unsaved', 'hold')))['failure-description']).toContain(NO_WAY_BACK);
  expect(await state()).toBe('FAILED');
  expect(await domain.served('/app/')).not.toHaveProperty('unsaved');
  v1.clear('fail');
  await settlesOn('v1');

  // WildFly's own rollback cannot start it either.
  v1.set('fail');
  expect((await replace(await gated('broken', 'fail')))['failure-description']).toContain(NO_WAY_BACK);
  v1.clear('fail');
  await settlesOn('v1');

  // The change is saved without the host, whose next controller finds that it does not start.
  const saved = await gated('saved', 'hold', 'fail');
  const tolerated = replace(saved, { 'operation-headers': { 'rollout-plan': TOLERANT } });
  await saved.entered();
  await domain.controllers.slave.kill();
  saved.clear('hold');
  await domain.start('slave');
  expect((await tolerated).outcome).toBe('success');
  await settlesOn('v1', 'restart-required');

  const succeed = async (name, { content }, old) => {
    await domain.must(`/deployment=${name}:add`, { content, 'runtime-name': 'app.war' });
    return (await domain.execute('/server-group=a:replace-deployment', { name, 'to-replace': old })).outcome;
  };
  expect(await succeed('twin.war', await gated('twin'), 'app.war')).toBe('success');
  expect([await domain.served('/app/'), await state()]).toEqual([{ twin: 'a1' }, 'running']);
  expect(await succeed('bad.war', await gated('bad', 'fail'), 'twin.war')).toBe('failed');
  expect([await domain.served('/app/'), await state()]).toEqual([{ twin: 'a1' }, 'running']);
  expect([await pid(), await domain.served('/other/')]).toEqual([before, { other: 'a1' }]);
});
