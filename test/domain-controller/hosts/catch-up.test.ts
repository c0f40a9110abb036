import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { CatchUp } from '../../../domain-controller/hosts/catch-up.ts';
import { Activities } from '../../../shared/activities.ts';
import { SYSTEM_CLOCK as clock } from '../../../shared/clock.ts';
import { Locks } from '../../../shared/locks.ts';
import { gate } from './linked.ts';

test.for(['ready', 'saved'])(
  'no turn is given until the master is ready and its roster saved: %s',
  async (late) => {
    const held = gate();
    const wait = (what) => (what === late ? held.pass() : Promise.resolve());
    const server = { name: 'a1', group: 'a', progress: 'waiting' };
    const sent = [];
    const hosts = {
      roster: {
        list: () => [{ name: 'east', presence: 'connected', servers: [server] }],
        expectation: () => undefined,
        saved: () => wait('saved'),
      },
      async send(host, command) {
        sent.push(command);
        server.progress = 'settled';
      },
    };
    const activities = new Activities(clock, () => 'id');
    new CatchUp({ hosts, locks: new Locks(), activities, clock, ready: wait('ready') }).consider([server]);
    await nextTurn();
    expect(sent).toEqual([]);
    held.open();
    await expect.poll(() => sent).toEqual([{ type: 'settle', server: 'a1', turn: true }]);
  },
);
