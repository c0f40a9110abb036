import { expect, test } from 'vitest';
import { linkedDomain } from './linked.ts';

test('the master knows that a server is ready again before it hears that the update is done', async () => {
  const { a1, topology, replace } = await linkedDomain('a1');
  const state = () => topology.current().hosts[0].servers[0].state;
  const atAnswer = {};
  a1.onAnswer = (type) => (atAnswer[type] = state());
  a1.onRun = async () => {
    a1.deployments = [{ name: 'app', state: 'starting' }];
    await expect.poll(state, { interval: 5 }).toBe('starting');
    a1.deployments = [{ name: 'app', state: 'ready' }];
  };
  expect(await replace('v2')).toMatchObject({ outcome: 'success' });
  expect(atAnswer.update).toBe('ready');
});
