// Brings up three hosts on this machine, rolls out a good version and then a bad one, and cleans up.
// Where HAProxy is installed, it stands in front and takes requests all the while.
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { startLoad } from './demo-load.js';

const WITHOUT_HAPROXY =
  'With HAProxy installed, the demo sends requests through it during the rollouts, and counts those that fail.\n' +
  'Install it with "apt-get install haproxy" or "dnf install haproxy", and run the demo again.';

const home = fileURLToPath(new URL('..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'reeve-demo-'));
const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort());
process.stdout.on('error', () => interrupted.abort());

const [front, ...hosts] = await withFreePorts(['front', 'master', 'host2', 'host3']);
const [master] = hosts;
const controllers = [];
let load;

try {
  say('Starting a master and two slaves, each with one server of the example app');
  controllers.push(...hosts.map(startHost));
  await allServe('1.0.0');
  if (await hasHaproxy()) {
    say('Putting HAProxy in front, and sending it requests from now on');
    await addBalancer();
    load = startLoad(front.http);
  }
  await cli('status');

  say('Rolling out 2.0.0, one server at a time');
  await cli(`deploy ${version('2.0.0')} --name=hello --force --rolling`);
  await allServe('2.0.0');

  say('Rolling out 3.0.0, which cannot start on host3');
  const fault = "if (process.env.REEVE_HOST_NAME === 'host3') throw new Error('DATABASE_URL is not set');";
  await cli(`deploy ${version('3.0.0', fault)} --name=hello --force --rolling`, 1);

  say('Every server is back on 2.0.0');
  await allServe('2.0.0');
  await cli('status');

  say('What the clients saw');
  console.log(load ? reportOf(await load.stop()) : WITHOUT_HAPROXY);
} catch (error) {
  if (!interrupted.signal.aborted) console.error(error.message);
  process.exitCode = 1;
} finally {
  await load?.stop();
  say('Stopping the hosts and removing their folders');
  for (const controller of controllers) controller.kill('SIGINT');
  await Promise.all(controllers);
  rmSync(folder, { recursive: true, force: true });
}

function startHost({ name, management, http }) {
  const slaveFlags = [
    '--host-config=host-slave.xml',
    '--master-address=127.0.0.1',
    `--master-port=${master.management}`,
  ];
  const flags = [
    `-Djboss.domain.base.dir=${join(folder, name)}`,
    `-Djboss.host.name=${name}`,
    `-Djboss.management.http.port=${management}`,
    `-Djboss.http.port=${http}`,
    ...(name === master.name ? [] : slaveFlags),
  ];
  // In a group of its own, a controller hears of Ctrl-C once, from this script.
  const options = { detached: true, reject: false, stdio: ['ignore', 'ignore', 'inherit'] };
  return execa(join(home, 'bin/domain.sh'), flags, options);
}

async function hasHaproxy() {
  const env = { PATH: `${process.env.PATH}:/usr/local/sbin:/usr/sbin` };
  return !(await execa('haproxy', ['-v'], { env, reject: false })).failed;
}

async function addBalancer() {
  for (const command of [
    '/profile=balancer:add',
    '/profile=balancer/subsystem=runtime:add(type=haproxy)',
    '/profile=balancer/subsystem=runtime/route=all:add(group=main-server-group)',
    '/socket-binding-group=front:add(default-interface=public)',
    `/socket-binding-group=front/socket-binding=http:add(port=${front.http})`,
    '/server-group=balancers:add(profile=balancer,socket-binding-group=front)',
    '/host=master/server-config=front:add(group=balancers)',
    '/host=master/server-config=front:start(blocking=true)',
  ])
    await cli(command, 0, 'quiet');
}

function reportOf({ sent, failures, versions }) {
  const counts = (map) => [...map].map(([what, count]) => `  ${count} ${what}`);
  const failed = [...failures.values()].reduce((sum, count) => sum + count, 0);
  return [
    `${sent} requests through HAProxy, ${failed} failed`,
    ...counts(versions),
    ...counts(failures),
  ].join('\n');
}

/** A copy of the example app with another version, and `prelude` in front of its code. */
function version(number, prelude = '') {
  const name = `hello-${number}`;
  const edit = (file, change) => {
    const path = join(folder, name, file);
    writeFileSync(path, change(readFileSync(path, 'utf8')));
  };
  cpSync(join(home, 'examples/hello'), join(folder, name), { recursive: true });
  edit('package.json', (text) => JSON.stringify({ ...JSON.parse(text), version: number }));
  edit('server.js', (text) => `${prelude}\n${text}`);
  return name;
}

async function cli(command, expected = 0, manner = 'loud') {
  console.log(`$ bin/jboss-cli.sh -c '${command}'`);
  const flags = ['-c', `--controller=127.0.0.1:${master.management}`, command];
  const stdout = manner === 'quiet' ? 'pipe' : 'inherit';
  const options = {
    cwd: folder,
    reject: false,
    stdio: ['inherit', stdout, 'inherit'],
    cancelSignal: interrupted.signal,
  };
  const { exitCode, stdout: said } = await execa(join(home, 'bin/jboss-cli.sh'), flags, options);
  if (exitCode !== expected)
    throw new Error(`${said ? `${said}\n` : ''}The CLI exited with ${exitCode}, not ${expected}.`);
}

async function allServe(wanted) {
  for (const { name, http } of hosts) {
    const url = `http://127.0.0.1:${http}/`;
    const ask = () =>
      fetch(url, { headers: { connection: 'close' } }).then(
        (response) => response.json(),
        () => ({}),
      );
    let answer = await ask();
    for (let tries = 0; answer.version !== wanted; answer = await ask()) {
      if (tries++ > 300) throw new Error(`${name} does not serve ${wanted} at ${url}.`);
      await sleep(100, undefined, { signal: interrupted.signal });
    }
    console.log(`${url} answers ${JSON.stringify(answer)}`);
  }
}

async function withFreePorts(names) {
  const probes = names.flatMap(() => [0, 1].map(() => createServer().listen(0, '127.0.0.1')));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return names.map((name, index) => ({ name, management: ports[2 * index], http: ports[2 * index + 1] }));
}

function say(step) {
  console.log(`\n== ${step}\n`);
}
