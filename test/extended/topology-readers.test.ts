// Real programs that read the topology and the health answers, set up as docs/topology.md shows.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { accountLine, ADMIN } from '../shared/management/controller.ts';
import { zip } from '../support/archives.ts';
import { answerOf } from '../support/controllers.ts';
import { rolling, startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';

const LAYOUT = { master: ['a1'], slave: ['a2'] };
const env = { PATH: `${process.env.PATH}:/usr/sbin` };
const has = (program) =>
  execaSync('sh', ['-c', `command -v ${program}`], { env, reject: false }).exitCode === 0;

function run(program, flags) {
  const child = execa(program, flags, { env, reject: false, all: true, killSignal: 'SIGKILL' });
  onTestFinished(async ({ task }) => {
    child.kill();
    const { all } = await child;
    if (task.result?.state === 'fail') console.log(all);
  });
}

/** It takes a while over each request, and dies at once at SIGTERM. */
async function deploy(domain, version) {
  const bytes = await zip({
    'package.json': JSON.stringify({ version, main: 'server.cjs' }),
    'server.cjs': `require('node:http')
      .createServer(({ url }, response) => {
        if (url === '/metrics') return response.end('orders_total 7\\n');
        setTimeout(() => response.end('${version} ' + process.env.REEVE_SERVER_NAME), 100);
      })
      .listen(process.env.PORT, process.env.HOST);`,
  });
  const deployment = { name: 'app.zip', content: [{ bytes }] };
  if (version !== 'v1') {
    const headers = { 'operation-headers': { 'rollout-plan': rolling('a') } };
    return domain.must('/:full-replace-deployment', { ...deployment, ...headers });
  }
  await domain.must('/deployment=app.zip:add', { content: deployment.content });
  await domain.must('/server-group=a/deployment=app.zip:add', { enabled: true });
}

/** Gives the requests that failed during a rolling deploy behind a HAProxy that retries nothing. */
async function failuresWith(runtime) {
  const domain = await startDomain(LAYOUT, { runtime });
  await deploy(domain, 'v1');
  const backends = Object.entries(LAYOUT).flatMap(([host, servers]) =>
    servers.map(
      (name) => `  server ${name} 127.0.0.1:${domain.portOf(name)} check port ${domain.managementPort(host)}`,
    ),
  );
  const lines = [
    'defaults',
    '  mode http',
    '  retries 0',
    ...['connect', 'client', 'server', 'check'].map((name) => `  timeout ${name} 30s`),
    'listen shop',
    `  bind 127.0.0.1:${domain.sparePort}`,
    '  option httpchk',
    '  http-check send meth HEAD uri-lf /health/servers/%[srv_name]/app.zip',
    '  default-server inter 200ms fall 8 rise 1',
    ...backends,
  ];
  writeFileSync(join(domain.folder, 'haproxy.cfg'), `${lines.join('\n')}\n`);
  run('haproxy', ['-db', '-f', join(domain.folder, 'haproxy.cfg')]);
  await expect.poll(() => answerOf(domain.sparePort)).toMatch(/^v1/);

  const [answers, failures] = [new Set(), []];
  let isLoaded = true;
  onTestFinished(() => void (isLoaded = false));
  const load = Array.from({ length: 9 }, async () => {
    while (isLoaded) {
      const answer = await fetch(`http://127.0.0.1:${domain.sparePort}/`, { method: 'POST', body: 'order' })
        .then((response) => response.text())
        .catch(String);
      if (/^v\d a\d$/.test(answer)) answers.add(answer);
      else failures.push(answer);
    }
  });
  const allServe = (version) =>
    expect
      .poll(() => [...answers])
      .toEqual(expect.arrayContaining(['a1', 'a2'].map((name) => `${version} ${name}`)));
  await allServe('v1');
  await deploy(domain, 'v2');
  await allServe('v2');
  isLoaded = false;
  await Promise.all(load);
  return failures;
}

test('behind a HAProxy that polls the health answers, a rolling deploy loses no request', async (context) => {
  need(context, has('haproxy'), 'HAProxy');
  expect(await failuresWith({ 'drain-delay': '6s' })).toEqual([]);
}, 300_000);

test('with draining off, the same deploy does lose requests', async (context) => {
  need(context, has('haproxy'), 'HAProxy');
  expect(await failuresWith({ 'drain-timeout': '0s' })).not.toEqual([]);
}, 300_000);

test('Prometheus discovers the servers with an account, scrapes them, and drops one that is stopped', async (context) => {
  need(context, has('prometheus'), 'Prometheus');
  const domain = await startDomain(LAYOUT);
  await deploy(domain, 'v1');
  writeFileSync(domain.file('master', 'configuration/mgmt-users.properties'), accountLine(ADMIN));
  const discovery = {
    url: `http://127.0.0.1:${domain.managementPort('master')}/topology/prometheus?group=a`,
    refresh_interval: '1s',
    basic_auth: { username: ADMIN.user, password: ADMIN.password },
  };
  const job = {
    job_name: 'shop',
    scrape_interval: '2s',
    http_sd_configs: [discovery],
    relabel_configs: [{ source_labels: ['__meta_reeve_version'], target_label: 'version' }],
  };
  writeFileSync(join(domain.folder, 'prometheus.yml'), JSON.stringify({ scrape_configs: [job] }));
  run('prometheus', [
    `--config.file=${join(domain.folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(domain.folder, 'series')}`,
    `--web.listen-address=127.0.0.1:${domain.sparePort}`,
  ]);
  const api = async (path) => JSON.parse(await answerOf(domain.sparePort, `/api/v1/${path}`)).data;
  const series = async () =>
    (await api('query?query=orders_total')).result
      .map(
        ({ metric: { host, group, server, version }, value }) =>
          `${host} ${group} ${server} ${version} ${value[1]}`,
      )
      .sort();
  const targets = async () => (await api('targets')).activeTargets.map(({ labels }) => labels.server).sort();
  const patience = { interval: 250, timeout: 120_000 };

  await expect.poll(series, patience).toEqual(['master a a1 v1 7', 'slave a a2 v1 7']);
  await domain.must('/host=slave/server-config=a2:stop', { blocking: true });
  await expect.poll(targets, patience).toEqual(['a1']);
}, 300_000);
