import { expect, onTestFinished, test, vi } from 'vitest';
import { gate, linkedDomain } from './linked.ts';

const registration = (name, instance) => ({
  name,
  instance,
  protocol: 3,
  pending: [],
  epoch: 0,
  revision: 0,
  servers: [],
});
const ignore = () => undefined;

test('a host that is slow to answer keeps its name against another from the same address', async () => {
  const { master } = await linkedDomain('a1');
  const busy = gate();
  const holder = { origin: '10.0.0.9', handle: () => busy.pass().then(() => ({})), close: vi.fn() };
  await master.admit(registration('shop', 'one/first'), holder, ignore);

  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const rival = master
    .admit(registration('shop', 'two/second'), { ...holder, close: ignore }, ignore)
    .catch(String);
  await vi.advanceTimersByTimeAsync(50_000);
  busy.open();
  expect(await rival).toContain('A host named shop is already connected');
  expect(holder.close).not.toHaveBeenCalled();
});

test("no slave gets the master's name, even before the master's own host has joined", async () => {
  const { master } = await linkedDomain('a1');
  const slave = { origin: '10.0.0.9', handle: async () => ({}) };
  await expect(master.admit(registration('master', 'x'), slave, ignore)).rejects.toThrow('already connected');
});

test("a host's report cannot speak for another host's servers", async () => {
  const { master, topology } = await linkedDomain('a1');
  const before = topology.current().hosts.find(({ name }) => name === 'a1');
  const servers = [{ host: 'a1', server: 'a1', group: 'a', state: 'failed', deployments: [] }];
  const traffic = { tell: ignore, listen: (hear) => hear({ report: { servers, balancers: [] } }) };
  await master.admit(
    registration('other', 'x'),
    { origin: '10.0.0.9', handle: async () => ({}), traffic },
    ignore,
  );
  const [own, other] = topology.current().hosts;
  expect(own).toEqual(before);
  expect(other.servers.map(({ host }) => host)).toEqual(['other']);
});
