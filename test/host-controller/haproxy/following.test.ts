import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Members } from '../../../host-controller/haproxy/members.ts';
import { seatNamed } from '../../../host-controller/haproxy/names.ts';
import { launchOf } from '../../../host-controller/haproxy/program.ts';
import { parseInFlight, parseProcesses, parseRows } from '../../../host-controller/haproxy/reports.ts';
import { stepsFor } from '../../../host-controller/haproxy/steps.ts';
import { scratchFolder } from '../../support/folders.ts';

const WEB = { group: 'web', sticky: false };
const at = (port, address = '127.0.0.1') => ({ address, port });
const hostOf = (name, server = {}, connected = true) => ({
  name,
  connected,
  servers: [
    { host: name, server: 's', group: 'web', state: 'ready', http: at(1), deployments: [], ...server },
  ],
});
const hostsIn = (members) => members.of(WEB).map(({ host }) => host);

test('a host with no report is kept, and one that the master does not list is gone', () => {
  const members = new Members(vi.fn());
  members.learn({ hosts: [hostOf('a'), hostOf('b'), hostOf('c')] });
  members.learn({ hosts: [hostOf('a')], partial: true });
  expect(hostsIn(members)).toEqual(['a', 'b', 'c']);
  members.learn({ hosts: [hostOf('a', {}, false), { name: 'b', connected: true }] });
  expect(members.of(WEB)).toMatchObject(
    ['a', 'b'].map((host) => ({ host, isReady: true, isVouchedFor: false })),
  );
});

test('the last topology fills in for the next controller, and a damaged one is reported', async () => {
  const [file, warn] = [join(scratchFolder(), 'topology.json'), vi.fn()];
  const opened = async (topology) => {
    const members = new Members(warn);
    members.learn(topology);
    await members.open(file);
    return members;
  };
  await (await opened({ hosts: [hostOf('a'), hostOf('b')] })).save();
  expect(hostsIn(await opened({ hosts: [hostOf('a')], partial: true }))).toEqual(['a', 'b']);
  expect(hostsIn(await opened({ hosts: [hostOf('a')] }))).toEqual(['a']);
  expect(warn).not.toHaveBeenCalled();
  for (const damaged of ['{"format":1,"ho', '{"format":1,"hosts":[{"servers":[{}]}]}', '{"format":2}']) {
    writeFileSync(file, damaged);
    expect(hostsIn(await opened({ hosts: [hostOf('a')], partial: true }))).toEqual(['a']);
  }
  expect(warn).toHaveBeenCalledTimes(3);
});

test('a route to one deployment goes by its state and its address, which may be a name', async () => {
  const members = new Members(vi.fn());
  const deployments = [
    { name: 'api-2.zip', runtimeName: 'api.zip', state: 'ready', http: at(2, 'localhost') },
    { name: 'worker', runtimeName: 'worker', state: 'starting' },
  ];
  members.learn({ hosts: [hostOf('a', { state: 'starting', deployments })] });
  await members.lookUp('new');
  expect(members.of(WEB)).toMatchObject([{ port: 1, isReady: false }]);
  expect(members.of({ ...WEB, deployment: 'api.zip' })).toMatchObject([
    { address: expect.stringMatching(/^(127\.0\.0\.1|::1)$/), port: 2, isReady: true },
  ]);
  expect(members.of({ ...WEB, deployment: 'worker' })).toEqual([]);
});

test('after any topologies just the ready servers are in rotation, and none leaves before all have come', () => {
  const server = fc.record({
    state: fc.constantFrom('ready', 'ready', 'draining', 'starting'),
    http: fc.constantFrom(at(1), at(1), at(2), undefined),
  });
  const topology = fc.dictionary(fc.constantFrom('a', 'b', 'c'), server);
  fc.assert(
    fc.property(fc.array(topology), (topologies) => {
      const [members, states] = [new Members(vi.fn()), new Map()];
      const steps = () => {
        const rows = [...states].map(([name, state]) => ({
          pool: WEB,
          seat: seatNamed(name),
          state,
          inFlight: 0,
        }));
        return stepsFor({ pools: [WEB], members, rows, revives: true, newId: () => 1 });
      };
      for (const servers of topologies) {
        members.learn({ hosts: Object.entries(servers).map(([name, own]) => hostOf(name, own)) });
        const commands = steps().map(({ command }) => command);
        expect(commands.join()).not.toMatch(/maint.*ready/);
        for (const command of commands) {
          const [name] = /(?<=\/)\S+/.exec(command);
          expect(states.has(name)).toBe(!command.startsWith('add'));
          if (command.startsWith('del')) expect(states.get(name)).toBe('out');
          if (command.startsWith('del')) states.delete(name);
          else states.set(name, command.endsWith('ready') ? 'up' : 'out');
        }
        const ready = Object.entries(servers).filter(([, { state, http }]) => state === 'ready' && http);
        expect([...states.keys()].filter((name) => states.get(name) === 'up').sort()).toEqual(
          ready.map(([host, { http }]) => `${host}:s:127.0.0.1:${http.port}`).sort(),
        );
        expect(steps()).toEqual([]);
      }
    }),
    { seed: 7, numRuns: 100 },
  );
});

test("a failed check is overruled only by a connected host's word", () => {
  const members = new Members(vi.fn());
  members.learn({ hosts: [hostOf('a'), hostOf('b', {}, false)] });
  const rows = members.of(WEB).map((seat) => ({ pool: WEB, seat, state: 'down' }));
  expect(stepsFor({ pools: [WEB], members, rows, revives: true })).toMatchObject([
    { command: 'set server web::any/a:s:127.0.0.1:1 health up' },
  ]);
  expect(stepsFor({ pools: [WEB], members, rows, revives: false })).toEqual([]);
});

test.each([
  ['10 master 2 [failed: 1] 0d00h00m01s 2.6.12\n# workers\n12 worker 0\n# old workers\n11 worker 1\n', 12, 1],
  [
    '10 master 0 1 0d00h00m01s 2.4.22\n# workers\n12 worker 1 0\n# old workers\n11 worker [was: 1] 1\n',
    12,
    0,
  ],
  [
    '10 master 1 [failed: 0] 0d00h00m01s 2.8.25\n# workers\n# old workers\n12 worker 1\n11 worker 2\n',
    undefined,
    0,
  ],
])('the list of processes tells the current worker from the old: %#', (text, current, failed) => {
  expect(parseProcesses(text)).toEqual({ current, failed, workers: [12, 11] });
});

test('counters that are cut short or missing never pass for an idle balancer', () => {
  const text = '# pxname,svname,scur,stot,status,hrsp_2xx,hrsp_5xx\nweb::any,h:s:a:1,2,12,MAINT,6,3\n';
  expect(parseRows(`${text}\n`)).toMatchObject([
    { state: 'out', inFlight: 2, counters: { answered: 9, failed: 3, outstanding: 3 } },
  ]);
  expect(() => parseRows(text)).toThrow('when asked for its counters');
  expect(parseInFlight('# pxname,svname,scur\n\n')).toBe(Infinity);
});

test('without HAProxy the error says how to get it', () => {
  expect(() => launchOf({ haproxy: { binary: 'no-such-haproxy' } }, { PATH: scratchFolder() })).toThrow(
    /no-such-haproxy was not found.*apt-get install haproxy.*set binary/,
  );
});
