import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { HOME, productVersion } from '../../shared/installation.ts';
import { answerOf, bin, cli, isAlive, launch } from '../support/controllers.ts';
import { rolling, startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { freePorts } from '../support/ports.ts';

/** Flags for a host on the shipped templates, with ports of its own. */
async function place() {
  const base = scratchFolder();
  const port = await freePorts(2);
  const flags = [
    `-Djboss.domain.base.dir=${base}`,
    `-Djboss.management.http.port=${port}`,
    `-Djboss.http.port=${port + 1}`,
  ];
  return { base, port, http: port + 1, flags };
}

const slaveOf = (port, name) => [
  '--host-config=host-slave.xml',
  '--master-address=127.0.0.1',
  `--master-port=${port}`,
  `-Djboss.host.name=${name}`,
];

test('a first start serves the example app, and Ctrl-C stops it', async () => {
  const { base, port, http, flags } = await place();
  const master = launch(flags, { env: { HOSTNAME: '' } });
  await expect.poll(() => answerOf(http)).toContain('"version"');
  const host = hostname().toLowerCase().split('.')[0];
  const { stdout } = await cli(port, [
    '--output-json',
    `/host=${host}/server=server-one:read-resource(include-runtime)`,
  ]);
  const { pid } = JSON.parse(stdout).result;
  expect(isAlive(pid)).toBe(true);

  expect(await master.stop()).toBe(0);
  expect([isAlive(pid), await answerOf(http)]).toEqual([false, 'nothing']);
  const lines = readFileSync(join(base, 'log/host-controller.log'), 'utf8')
    .trim()
    .split('\n')
    .map(JSON.parse);
  expect(lines.at(-1)).toMatchObject({ level: 'info', msg: 'Stopped.' });
  expect(master.output()).toMatch(/^\d\d:\d\d:\d\d INFO {2}Stopped\.$/m);
});

test('a slave keeps trying until its master is up, and a second of its name is refused', async () => {
  const [first, second, third] = [await place(), await place(), await place()];
  const slave = launch([...second.flags, ...slaveOf(first.port, 'two')]);
  await slave.says('still trying');
  launch([...first.flags, '--host-config=host-primary.xml']);
  await expect.poll(() => answerOf(second.http)).toContain('"two"');

  await launch([...third.flags, ...slaveOf(first.port, 'two')]).says('A host named two is already connected');
  expect(await answerOf(third.http)).toBe('nothing');
});

test('a slave joins with the secret that add-user.sh prints, and not with another', async () => {
  const [first, second] = [await place(), await place()];
  await launch([...first.flags, '--host-config=host-master.xml']).says(' is up');
  const { stdout } = await execa(bin('add-user.sh'), [
    '-dc',
    join(first.base, 'configuration'),
    'two',
    'pass-word-1',
  ]);
  const [, secret] = /<secret value="(.*?)"/.exec(stdout);
  const flags = [...second.flags, ...slaveOf(first.port, 'two')];

  const impostor = launch(flags, { env: { REEVE_SECRET: btoa('wrong') } });
  await impostor.says('password');
  await impostor.stop();
  expect(impostor.output()).not.toContain('Registered');
  await launch(flags, { env: { REEVE_SECRET: secret } }).says('Registered with the master');
});

test('a busy port and a base folder in use are named, with the flag that mends each', async () => {
  const { base, port, flags } = await place();
  const squatter = createServer();
  await once(squatter.listen(port, '127.0.0.1'), 'listening');
  const refused = launch(flags);
  expect(await refused.exited()).toBe(1);
  expect(refused.output()).toContain(
    `127.0.0.1:${port} is in use. Choose another with -Djboss.management.http.port=PORT.`,
  );
  await once(squatter.close(), 'close');

  const first = launch([...flags, '--admin-only']);
  await first.says(' is up');
  const second = launch(flags);
  expect(await second.exited()).toBe(1);
  expect(second.output()).toContain(
    `${base} is in use by another controller (process ${await first.nodePid()})`,
  );
  expect(second.output()).toContain('-Djboss.domain.base.dir=');
});

test('flags set properties and files, a native interface opens a second port, and --admin-only starts nothing', async () => {
  const { base, port, http: native, flags } = await place();
  const config = join(base, 'elsewhere');
  mkdirSync(config);
  const template = (name) => readFileSync(join(HOME, 'configuration', name), 'utf8');
  const nativeInterface = `<native-interface security-realm="ManagementRealm"><socket interface="management" port="${native}"/></native-interface>`;
  writeFileSync(
    join(config, 'h.xml'),
    template('host.xml').replace('<management-interfaces>', `$&${nativeInterface}`),
  );
  writeFileSync(join(config, 'd.xml'), template('domain.xml'));
  writeFileSync(
    join(base, 'p.properties'),
    `\ufeffjboss.host.name = h\r\njboss.domain.config.dir=${config}\r\n`,
  );
  await launch([
    ...flags,
    '-P',
    join(base, 'p.properties'),
    '-c',
    'd.xml',
    '--host-config',
    'h.xml',
    '--admin-only',
  ]).says(' is up');

  const status = '/host=h/server-config=server-one:read-attribute(name=status)';
  for (const each of [port, native]) expect((await cli(each, [status])).stdout).toContain('STOPPED');
  expect((await cli(port, ['/host=h/server-config=server-one:start'])).all).toContain('--admin-only');
});

test('--version and --help start nothing, and a missing file or master address is explained', async () => {
  const { flags } = await place();
  const run = (...more) => execa(bin('domain.sh'), [...flags, ...more], { reject: false, all: true });
  expect(await run('--version')).toMatchObject({ exitCode: 0, all: `Reeve ${productVersion()}` });
  expect((await run('--help')).stdout).toContain('--host-config');
  expect(await run('--host-config=none.xml')).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining('host-slave.xml'),
  });
  expect(await run('--host-config=host-slave.xml')).toMatchObject({
    exitCode: 1,
    all: expect.stringContaining('master'),
  });
});

test("a slave's servers outlast the master, and a host that was away is named and catches up", async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  await domain.deploy('v1');
  const pid = await domain.read('a2', 'pid');
  await domain.controllers.master.stop();
  expect(await domain.served()).toEqual({ nothing: 'a1', v1: 'a2' });
  await domain.start('master');
  await domain.controllers.master.says('Host slave has joined');
  expect(await domain.read('a2', 'pid')).toBe(pid);

  await domain.controllers.slave.kill();
  await domain.controllers.master.says('Host slave has disconnected');
  expect(await domain.deploy('v2')).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('Host slave is disconnected'),
  });
  expect(await domain.served()).toEqual({ v2: 'a1', v1: 'a2' });
  await domain.start('slave');
  await expect.poll(() => domain.served()).toEqual({ v2: 'a1 a2' });
});

test('Ctrl-C on the master in mid-rollout commits nothing, and the slave goes back when the master returns', async () => {
  const domain = await startDomain({ master: ['b1'], slave: ['a1'] });
  await domain.deploy('v1');
  const seen = [];
  const before = "if (server === 'b1') return setInterval(() => 0, 1000);";
  const cutOff = domain
    .replace('v2', { before }, rolling('a', 'b'), (it) => seen.push(`${it.server} ${it.state}`))
    .catch(() => 'cut off');
  await expect.poll(() => seen).toContain('b1 updating');
  await domain.controllers.master.stop();
  expect(await cutOff).toBe('cut off');
  expect(await domain.served()).toEqual({ v2: 'a1', nothing: 'b1' });

  await domain.start('master');
  await expect.poll(() => domain.served()).toEqual({ v1: 'a1 b1' });
});
