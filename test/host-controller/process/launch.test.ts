import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { answering, deployment, failureOf, nodeApp, rig, trial } from './rig.ts';

const TELLING = nodeApp('response.end(JSON.stringify(process.env))');
const HOSTILE = `$(echo x) \`y\` "z" 'w'\n;`;

test('a process gets its address, its identity, its properties and its settings', async () => {
  const inherited = { PATH: '/nowhere', HOME: '/home/reeve', KEPT: 'yes', REEVE_SECRET: 'no', PORT: '1' };
  const { server, spec, app, served, port, logged } = await rig(inherited);
  const full = spec(await app(TELLING), {
    properties: { 'app.db-url': HOSTILE, port: '2', path: '/x', home: '/y', 'reeve.server.name': 'z' },
    jvm: {
      maxHeapSize: '1g',
      options: [],
      environment: { MODE: 'fast', HOST: 'elsewhere' },
      launchCommand: `/usr/bin/env 'WRAPPED=$a b'`,
    },
    settings: { logging: { level: 'DEBUG' } },
    log: { level: 'DEBUG', maxBytes: 9999, backups: 1 },
  });
  await server.start(full);
  const environment = JSON.parse(await served());
  expect(environment).toEqual({
    ...{ HOST: '127.0.0.1', PORT: `${port}`, REEVE_PORT_HTTP: `${port}` },
    ...{ REEVE_PORT_ADMIN_HTTP: `${port + 1}`, REEVE_PORT_SPARE: `${port + 2}` },
    ...{ REEVE_HOST_NAME: 'host1', REEVE_SERVER_NAME: 'web-1', REEVE_SERVER_GROUP: 'web' },
    ...{ REEVE_CONFIG: expect.any(String), REEVE_LAUNCH_TOKEN: expect.any(String), PWD: expect.any(String) },
    ...{ PATH: `/nowhere:${dirname(process.execPath)}`, HOME: '/home/reeve', KEPT: 'yes' },
    ...{ APP_DB_URL: HOSTILE, MODE: 'fast', WRAPPED: '$a b', LOG_LEVEL: 'DEBUG' },
    NODE_OPTIONS: '--max-old-space-size=1024',
  });
  expect(JSON.parse(readFileSync(environment.REEVE_CONFIG, 'utf8'))).toEqual({
    format: 1,
    subsystems: full.settings,
  });
  expect(statSync(environment.REEVE_CONFIG).mode & 0o777).toBe(0o600);
  expect(logged).toEqual([expect.stringMatching(/reserved: port, path, home, reeve.server.name, HOST$/)]);
});

test('R4: a removed variable is gone, and new bytes under the same name take effect', async () => {
  const { server, spec, app, served } = await rig();
  const telling = await app(nodeApp('response.end(`${process.env.COLOUR} ${process.env.MODE}`)'));
  const jvm = { options: [], environment: { MODE: 'fast' } };
  await server.start(spec(telling, { properties: { colour: 'red' }, jvm }));
  expect(await served()).toBe('red fast');
  await server.attempt(spec(telling), trial());
  expect(await served()).toBe('undefined undefined');
  await server.attempt(spec(await app(answering('v2'))), trial());
  expect(await served()).toBe('v2');
});

test('content starts by the first of command, Procfile, start script and main', async () => {
  const { server, spec, app, served } = await rig();
  const main = nodeApp(`response.end(process.argv[2] ?? 'main')`);
  const script = {
    ...main,
    'package.json': '\uFEFF{"main":"server.js","scripts":{"start":"serve"}}',
    'node_modules/.bin/serve': '#!/bin/sh\nexec node server.js script',
  };
  const procfile = { ...script, Procfile: '\uFEFFworker: false\r\nweb: node server.js procfile\r\n' };
  const cases = {
    main: [main],
    script: [script],
    procfile: [procfile],
    command: [procfile, { command: 'node server.js command' }],
  };
  await server.start(spec([]));
  for (const [expected, [files, rules]] of Object.entries(cases)) {
    await server.attempt(spec(await app(files, rules)), trial());
    expect(await served()).toBe(expected);
  }
});

test('a CommonJS app with no package.json runs below a folder of modules', async () => {
  const { server, spec, app, served, folder } = await rig();
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  await server.start(
    spec(await app({ 'server.js': answering('v1')['server.js'], Procfile: 'web: node server.js' })),
  );
  expect(await served()).toBe('v1');
});

test('a single top folder is looked into, unless the command names it', async () => {
  const { server, spec, app, served } = await rig();
  const packed = Object.fromEntries(
    Object.entries(answering('v1')).map(([name, text]) => [`package/${name}`, text]),
  );
  await server.start(spec(await app(packed)));
  expect(await served()).toBe('v1');
  await server.attempt(spec(await app(packed, { command: 'node ./package/server.js' })), trial());
  expect(await served()).toBe('v1');
});

test('what cannot start is refused while the old process goes on', async () => {
  const { server, spec, app, first } = await rig();
  const good = await app({ Procfile: 'web: sleep 600' }, { binding: undefined });
  await server.start(spec(good));
  const { pid } = first();
  const jvm = (settings) => ({ jvm: { options: [], environment: {}, ...settings } });
  const manifest = (text) => ({ 'META-INF/MANIFEST.MF': text, 'a/B.class': 'Ljakarta/ejb/Stateless;' });
  const cases = [
    [
      spec(await app({ 'index.html': '' })),
      /it has no way to start\. Set command in the profile's runtime subsystem/,
    ],
    [spec(await app({ 'WEB-INF/web.xml': '' })), /it is a WAR/],
    [spec(await app(manifest(''))), /it is an EJB JAR/],
    [spec(await app({ 'package.json': '{' })), /package.json is not a JSON object/],
    [spec(await app({ 'package.json': '{"main":"gone.js"}' })), /names gone.js as main/],
    [spec(await app(Buffer.from('plain text'))), /not a zip, a JAR or a tar.gz/],
    [
      spec(await app(manifest('Main-Class: a.B')), jvm({ javaHome: '/nowhere' })),
      /\/nowhere\/bin\/java was not found/,
    ],
    [spec(await app(answering('v1'), { binding: 'web' })), /has no binding named web/],
    [spec(good, jvm({ launchCommand: 'no-such-wrapper -x' })), /no-such-wrapper was not found/],
    [spec(good, { properties: { a: '\0' } }), /variable A holds a NUL/],
    [spec(good, { properties: { a: 'x'.repeat(200_000) } }), /limit of 128 KiB/],
  ];
  for (const [bad, cause] of cases) expect(await failureOf(server.attempt(bad, trial()))).toMatch(cause);
  await server.revert();
  expect(first()).toMatchObject({ state: 'ready', pid });
});

test('a JDBC driver is a library despite its Main-Class, and reaches a command as CLASSPATH', async () => {
  const { server, spec, app, served } = await rig();
  const command = 'node server.js';
  const files = {
    'META-INF/MANIFEST.MF': 'Main-Class: org.h2.tools.Con\r\n sole\r\nImplementation-Version: 2.2\r\n',
    'META-INF/services/java.sql.Driver': 'org.h2.Driver\n',
  };
  await server.start(spec([await app(files, { name: 'h2.jar', command }), await app(TELLING, { command })]));
  expect(server.status().deployments[0]).toEqual({
    name: 'h2.jar',
    state: 'ready',
    version: '2.2',
    restarts: 0,
    ports: [],
  });
  expect(JSON.parse(await served()).CLASSPATH).toMatch(/^\.:\/.*\/archive\.jar$/);
});

test('the example app runs in place, reports its version and stops gracefully', async () => {
  const { server, spec, served, first } = await rig();
  const path = fileURLToPath(new URL('../../../examples/hello', import.meta.url));
  const hello = spec(deployment('hello', { kind: 'unmanaged', path, archive: false }));
  await server.start(hello);
  expect(JSON.parse(await served())).toEqual({ version: '1.0.0', server: 'web-1', host: 'host1' });
  expect(first().version).toBe('1.0.0');
  await server.stop();
  expect((await server.readLog(hello.folders.log, { lines: 1 })).text).toBe('hello is stopping\n');
});
