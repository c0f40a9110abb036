import { expect } from 'vitest';
import { request } from '../../../support/domain.ts';
import { PATIENTLY, startWildFlyDomain } from '../../../support/wildfly.ts';
import { gatedWars } from './gated.ts';

export const RUNTIME = '/profile=default/subsystem=runtime';

/** One server on a slave, which serves `v1` of `app.war`. */
export async function startServing(classes, options) {
  const [domain, gated] = await Promise.all([
    startWildFlyDomain({ master: [], slave: ['a1'] }, options),
    gatedWars(classes),
  ]);
  const v1 = await gated('v1');
  await domain.must('/deployment=app.war:add', { content: v1.content });
  await domain.must('/server-group=a/deployment=app.war:add', { enabled: true });
  await domain.must(`${RUNTIME}:add`, { 'live-interval': '1s', 'stop-timeout': '3s' });
  const state = async () =>
    (await domain.execute('/host=slave/server=a1:read-attribute', { name: 'server-state' })).result;
  const serving = {
    domain,
    gated,
    v1,
    state,
    pid: () => domain.read('a1', 'pid'),
    replace: ({ content }, more = {}) =>
      domain.execute('/:full-replace-deployment', { name: 'app.war', content, ...more }),
    /** The limit is part of the change, so it does not hurry the way back. */
    replaceWithin: (time, { content }) =>
      domain.execute('/:composite', {
        steps: [
          request(`${RUNTIME}/deployment=app.war:add`, { 'start-timeout': time }),
          request('/:full-replace-deployment', { name: 'app.war', content }),
        ],
      }),
    settlesOn: (version, expected = 'running') =>
      expect
        .poll(async () => [await domain.served('/app/'), await state()], PATIENTLY)
        .toEqual([{ [version]: 'a1' }, expected]),

    /** Kills a controller while WildFly starts a new version. The server must end on the old one. */
    async cutsShort(host, send) {
      const held = await gated(`without-${host}`, 'hold');
      const response = send(held).catch(() => ({ outcome: 'failed' }));
      await held.entered();
      await domain.controllers[host].kill();
      held.clear('hold');
      await domain.start(host);
      expect((await response).outcome).toBe('failed');
      await serving.settlesOn('v1');
    },
  };
  return serving;
}
