import { expect, test } from 'vitest';
import { Metrics } from '../../../domain-controller/metrics/metrics.ts';
import { Odometer } from '../../../host-controller/metrics/odometer.ts';
import { exposition, family } from '../../../shared/metrics/exposition.ts';
import { samplesOf } from '../../support/exposition.ts';

const USAGE = { 'cpu-seconds': 1.5, 'resident-bytes': 4096 };
const FIGURES = { version: '1', revision: 3, controller: USAGE, servers: [] };

function rig({ hosts = [], answer = () => ({ outcome: 'success', result: FIGURES }) } = {}) {
  const [asked, timers, rollouts] = [[], new Set(), []];
  let now = 1000;
  const clock = {
    now: () => (now += 1000),
    after: (_, run) => timers.add(run) && (() => timers.delete(run)),
  };
  const execute = async (request) => {
    asked.push(request);
    return answer(request);
  };
  const source = { list: () => rollouts, onEnd: (listener) => (source.end = listener) };
  const options = { hosts: () => hosts, revision: () => 3, rollouts: source, clock };
  const metrics = new Metrics({ ...options, management: { execute } });
  return {
    metrics,
    asked,
    timers,
    rollouts,
    end: source.end,
    scrape: async () => samplesOf(await metrics.scrape()),
  };
}

test('scrapes share one gathering, in which a silent host is down and its servers are unknown', async () => {
  const hosts = [
    { name: 'frozen', presence: 'connected', servers: [{ name: 'a1', group: 'a' }] },
    { name: 'gone', presence: 'lost', servers: [{ name: 'a2', group: 'a' }] },
  ];
  const { scrape, asked, timers } = rig({ hosts, answer: () => new Promise(() => undefined) });
  const scrapes = Promise.all([scrape(), scrape()]);
  for (const run of timers) run();
  const [first, second] = await scrapes;
  expect(asked).toMatchObject([{ address: [{ host: 'frozen' }] }]);
  expect(second).toEqual(first);
  expect(first).toMatchObject({
    'reeve_host_up{host="frozen"}': 0,
    'reeve_hosts{presence="connected"}': 1,
    'reeve_host_presence{host="gone",presence="lost"}': 1,
    'reeve_servers{group="a",state="unknown"}': 2,
  });
  expect(Object.keys(first).filter((key) => /cpu|memory/.test(key))).toEqual([]);
});

test('neither made-up operations nor scrapes add to the labels', async () => {
  const hosts = [{ name: 'master', presence: 'connected', servers: [] }];
  const answer = (request) => ({ outcome: request?.address ? 'success' : 'failed', result: FIGURES });
  const { metrics, scrape } = rig({ hosts, answer });
  for (const operation of ['mine', 'constructor', 7, undefined])
    await metrics.management.execute({ operation });
  await metrics.management.execute(null);
  await metrics.management.execute({ operation: 'restart-servers', address: [] });
  await scrape();
  expect(Object.entries(await scrape()).filter(([key]) => /operation.*_count/.test(key))).toEqual([
    ['reeve_operation_duration_seconds_count{operation="other",outcome="failed"}', 5],
    ['reeve_operation_duration_seconds_count{operation="restart-servers",outcome="success"}', 1],
  ]);
});

test('rollouts are counted by state, and once each by outcome', async () => {
  const { rollouts, end, scrape } = rig();
  rollouts.push({ state: 'failed', startedAt: 5000, endedAt: 25_000 }, { state: 'baking', startedAt: 0 });
  end({ state: 'saved', startedAt: 5000, endedAt: 10_000 });
  end(rollouts[0]);
  await scrape();
  expect(await scrape()).toMatchObject({
    'reeve_rollouts{state="baking"}': 1,
    'reeve_rollouts_ended_total{outcome="saved"}': 1,
    'reeve_rollouts_ended_total{outcome="failed"}': 1,
    'reeve_rollouts_ended_total{outcome="aborted"}': 0,
    'reeve_rollout_duration_seconds_bucket{outcome="saved",le="1"}': 0,
    'reeve_rollout_duration_seconds_bucket{outcome="saved",le="5"}': 1,
    'reeve_rollout_duration_seconds_bucket{outcome="failed",le="+Inf"}': 1,
    'reeve_rollout_duration_seconds_sum{outcome="failed"}': 20,
  });
});

test('a name stays text', () => {
  expect(exposition([family('up', 'Up.', [[{ name: 'a"} 1\nb\\' }, 1]])])).toBe(
    '# HELP up Up.\n# TYPE up gauge\nup{name="a\\"} 1\\nb\\\\"} 1\n',
  );
});

test('a counter never falls, whatever its parts do', () => {
  const readings = [{ a: 5 }, { a: 3, b: 1 }, { b: 4 }, {}];
  const totals = (odometer) => readings.map((counts) => odometer.read(new Map(Object.entries(counts))));
  expect(totals(new Odometer('shrunk'))).toEqual([5, 6, 9, 9]);
  expect(totals(new Odometer('restarted'))).toEqual([5, 9, 12, 12]);
});
