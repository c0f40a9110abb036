import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Forwarder } from '../../../host-controller/forwarding/forwarder.ts';
import { MARKS_FORMAT } from '../../../host-controller/forwarding/marks.ts';
import { rotate } from '../../../host-controller/servers/output/rotate.ts';
import { inTurn } from '../../../host-controller/servers/output/turn.ts';
import { openStateFile } from '../../../shared/storage/state-file.ts';
import { fluentd, logstash } from '../../support/collectors.ts';
import { scratchFolder } from '../../support/folders.ts';

const poll = (read) => expect.poll(read, { interval: 10 });
const numbered = (from, count) =>
  Array.from({ length: count }, (_, at) => `line ${from + at}`.padEnd(99, '.'));

/** A host whose pauses take no time, whose clock stands still, and whose deadlines pass only on request. */
function rig() {
  const base = scratchFolder();
  const [said, pauses, deadlines] = [[], [], new Map()];
  const say = (...words) => said.push(words.at(-1));
  const log = { info: say, warn: say, error: say };
  const clock = {
    time: 1_700_000_000_123,
    now: () => clock.time,
    after(delay, run) {
      if (delay === 10_000 || delay >= 30_000)
        return deadlines.set(run, delay) && (() => deadlines.delete(run));
      pauses.push(delay);
      const timer = setTimeout(run, 2);
      return () => clearTimeout(timer);
    },
  };
  const folderOf = (server) => mkdirSync(join(base, server), { recursive: true }) ?? join(base, server);
  const host = {
    said,
    pauses,
    deadlines,
    clock,
    path: (file, server = 'a1') => join(folderOf(server), file),
    print: (lines, file = 'output.log', server = 'a1') =>
      appendFileSync(host.path(file, server), lines.map((line) => `${line}\n`).join('')),
    rotate: (backups) => inTurn(folderOf('a1'), () => rotate(folderOf('a1'), { maxBytes: 1000, backups })),
    figures: (server = 'a1') => host.forwarder.figures(server),
    async start() {
      const file = await openStateFile(join(base, 'forwarding.json'), MARKS_FORMAT, log);
      const forwarder = new Forwarder({ file, clock, random: () => 0, log });
      onTestFinished(() => forwarder.close());
      return Object.assign(host, { forwarder });
    },
    follow({ url: collector }, { servers = ['a1'], file } = {}) {
      const routes = servers.map((server) => ({
        collector,
        host: 'h.example',
        group: 'a',
        server,
        folder: folderOf(server),
        file,
      }));
      const routing = { routes, faults: new Map(), collectors: new Set([collector]) };
      host.forwarder.follow(routing, (server) => servers.includes(server));
    },
  };
  return host.start();
}

const TAGS = { host: 'h.example', group: 'a', server: 'a1', source: 'output' };

test('Logstash gets what is printed from then on, as it was printed', async () => {
  const [host, collector] = [await rig(), await logstash()];
  host.print(['earlier']);
  host.follow(collector);
  host.print(['"}\t\\ \u0000 é']);
  await poll(() => collector.records).toEqual([
    { '@timestamp': '2023-11-14T22:13:20.123Z', message: '"}\t\\ \u0000 é', ...TAGS, offset: 8 },
  ]);
});

test('Fluentd gets a tag for each server, and confirms', async () => {
  const [host, collector] = [await rig(), await fluentd()];
  host.follow(collector, { servers: ['a1', 'a2'] });
  host.print(['one']);
  host.print(numbered(0, 3000), 'output.log', 'a2');
  await poll(() => [host.figures().lines, host.figures('a2').lines]).toEqual([1, 3000]);
  expect(collector.messages('a2')).toEqual(numbered(0, 3000));
  const { time, ...record } = collector.records.find(({ server }) => server === 'a1');
  expect(record).toEqual({ tag: 'reeve.a.h_example.a1', message: 'one', ...TAGS, offset: 0 });
  expect([time.epoch, time.nano]).toEqual([1_700_000_000, 123_000_000]);
});

test('a Fluentd that wants a key is named as such', async () => {
  const security = { serverHostname: 'logs', sharedKey: 'key', authorize: false, userDict: {} };
  const [host, collector] = [await rig(), await fluentd({ security })];
  host.follow(collector);
  host.print(['one']);
  await poll(() => host.figures().failure).toContain('asks for a shared key');
});

test.for(['logstash', 'fluentd'])('a peer that is no %s confirms nothing', async (protocol) => {
  const [host, peer] = [await rig(), await logstash()];
  peer.behave = (socket) => socket.write('HTTP/1.1 400 Bad Request\r\n\r\n');
  host.follow({ url: `${protocol}://127.0.0.1:${peer.port}` });
  host.print(['one']);
  await poll(() => host.figures().failure).toMatch(/its answer is not|it answers/);
  expect(host.figures()).toMatchObject({ lines: 0, 'backlog-bytes': 4 });
});

test('a collector that hangs up is tried ever more slowly, and then gets everything', async () => {
  const [host, collector] = [await rig(), await logstash()];
  collector.behave = (socket) => socket.destroy();
  host.follow(collector);
  host.print(['one', 'two']);
  await poll(() => host.pauses.filter((delay) => delay > 1000).slice(0, 5)).toEqual([
    2000, 4000, 8000, 15_000, 15_000,
  ]);
  expect(host.figures()).toMatchObject({ lines: 0, 'backlog-bytes': 8, failure: expect.any(String) });

  collector.behave = collector.read;
  await poll(() => host.figures()).toEqual({
    collector: collector.url,
    lines: 2,
    'backlog-bytes': 0,
    gaps: 0,
    'dropped-bytes': 0,
  });
  expect(collector.messages()).toEqual(['one', 'two']);
  expect(host.said.join('\n')).toMatch(
    /^Output is forwarded.*\nOutput cannot be.*\nOutput reaches.*again\.$/,
  );
});

test('a collector that reads nothing gets one delivery at a time, each with more patience', async () => {
  const [host, collector] = [await rig(), await logstash()];
  collector.behave = (socket) => socket.pause();
  host.follow(collector);
  host.print(numbered(0, 5000));
  await poll(() => [collector.sockets.size, ...host.deadlines.values()]).toEqual([1, 30_000]);
  [...host.deadlines.keys()][0]();
  await poll(() => [collector.sockets.size, ...host.deadlines.values()]).toEqual([2, 60_000]);
  expect(host.figures().failure).toContain('confirmed nothing in 30 s');

  collector.read([...collector.sockets][1]);
  collector.behave = collector.read;
  await poll(() => host.figures().lines).toBe(5000);
  expect(collector.messages()).toEqual(numbered(0, 5000));
});

test('the next controller goes on through rotations, and counts what they have taken', async () => {
  const [host, collector] = [await rig(), await logstash()];
  const printed = () => collector.messages().filter((line) => line.startsWith('line'));
  async function whileAway(from, backups) {
    await poll(() => host.figures()['backlog-bytes']).toBe(0);
    await host.forwarder.close();
    for (const first of [from, from + 10]) {
      host.print(numbered(first, 10));
      await host.rotate(backups);
    }
    await host.start();
  }
  host.follow(collector);
  host.print(numbered(0, 2));
  await whileAway(2, 5);
  await poll(printed).toEqual(numbered(0, 22));
  await whileAway(22, 1);
  await poll(() => host.figures()).toMatchObject({ gaps: 1, 'dropped-bytes': 1000, 'backlog-bytes': 0 });
  expect(printed()).toEqual([...numbered(0, 22), ...numbered(32, 10)]);
  expect(host.said).toContain("1000 bytes of a1's output were rotated away before they could be forwarded.");
});

test('a loss is counted once, while the collector is still down', async () => {
  const [host, collector] = [await rig(), await logstash()];
  collector.behave = (socket) => socket.destroy();
  host.follow(collector);
  host.print(numbered(0, 10));
  await host.rotate(0);
  await poll(() => host.figures()).toMatchObject({ lines: 0, gaps: 1, 'dropped-bytes': 1000 });
  collector.behave = collector.read;
  await poll(() => host.figures()).toMatchObject({ lines: 1, gaps: 1, 'dropped-bytes': 1000 });
});

test("WildFly's log is followed through renames, and from the oldest newer backup where its file is gone", async () => {
  const [host, collector] = [await rig(), await logstash()];
  const roll = (suffix, lines) => {
    renameSync(host.path('server.log'), host.path(`server.log.${suffix}`));
    host.print(lines, 'server.log');
  };
  host.print(['old'], 'server.log');
  host.follow(collector, { file: 'server.log' });
  appendFileSync(host.path('server.log'), 'one\nno end');
  roll('2024-01-01', ['two']);
  await poll(() => host.figures()).toMatchObject({ lines: 3, gaps: 0, 'backlog-bytes': 0 });

  await host.forwarder.close();
  host.print(['lost'], 'server.log');
  roll('2024-01-02', ['three']);
  roll('2024-01-03', ['four']);
  for (const day of ['01', '02']) rmSync(host.path(`server.log.2024-01-${day}`));
  await host.start();
  await poll(() => host.figures()).toMatchObject({ lines: 2, gaps: 1 });
  expect(collector.messages()).toEqual(['one', 'no end', 'two', 'three', 'four']);
  expect(collector.records[0]).toMatchObject({ source: 'server.log', offset: 4 });
});

test('a line with no end waits for it, but not for ever', async () => {
  const [host, collector] = [await rig(), await logstash()];
  host.follow(collector);
  writeFileSync(host.path('output.log'), 'one\ntw');
  await poll(() => host.figures().lines).toBe(1);
  appendFileSync(host.path('output.log'), 'o\nthr');
  await poll(() => host.figures().lines).toBe(2);
  host.clock.time += 5000;
  await poll(collector.messages).toEqual(['one', 'two', 'thr']);
});

test('a flood keeps no other server waiting', async () => {
  const [host, collector] = [await rig(), await logstash()];
  host.follow(collector, { servers: ['a1', 'a2'] });
  host.print(Array(100_000).fill('x'));
  host.print(['quiet'], 'output.log', 'a2');
  await poll(() => collector.messages('a2')).toEqual(['quiet']);
  expect(collector.messages().indexOf('quiet')).toBeLessThanOrEqual(2000);
});

test('another collector takes over where the last one left off, with the last lines of a removed server', async () => {
  const [host, dead, collector] = [await rig(), await logstash(), await logstash()];
  dead.behave = (socket) => socket.destroy();
  host.follow(dead);
  host.print(['one']);
  await poll(() => host.figures().failure).toBeDefined();
  host.follow(collector);
  host.follow(collector, { servers: [] });
  await poll(() => host.forwarder.isInUse).toBe(false);
  expect(collector.messages()).toEqual(['one']);
});
