import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { zip } from '../../support/archives.ts';
import { jarRig } from './jars.ts';
import { failureOf, trial } from './rig.ts';

const SPRING = "serve(D['server.port'])";
const LIVE = { liveInterval: 10, liveFailures: 1 };
const MANAGED = '<http-interface><socket-binding http="management-http"/></http-interface>';
const jvm = (settings) => ({ jvm: { options: [], environment: {}, ...settings } });

test("the binding wins over a port inside the JAR, and the operator's port over the binding", async () => {
  const { server, spec, spring, told, port } = await jarRig();
  const shop = await spring(SPRING, {
    'BOOT-INF/classes/application.properties': 'server.port=81',
    'BOOT-INF/classes/project-defaults.yml': 'server: {port: 82}',
  });
  await server.start(spec(shop));
  expect((await told(port)).D).toMatchObject({ 'server.address': '127.0.0.1', 'server.port': `${port}` });
  for (const [settings, expected] of [
    [{ properties: { 'server.port': `${port + 1}` } }, port + 1],
    [jvm({ options: [`-Dserver.port=${port + 2}`] }), port + 2],
    [jvm({ environment: { SERVER_PORT: `${port + 1}` } }), port + 1],
    [{ properties: { 'server.port': '0' } }, port],
  ]) {
    await server.attempt(spec(shop, settings), trial());
    await server.keep();
    expect(server.status().deployments[0].ports).toEqual([expected]);
  }
});

test("the actuator is found under the active profile's paths, and a login hides it without harm", async () => {
  const { server, spec, spring, logged, told, port } = await jarRig();
  await server.start(spec(await spring("serve(D['server.port'], new Proxy({}, { get: () => [401, ''] }))")));
  expect((await told(port)).D['management.endpoint.health.show-components']).toBe('always');
  await server.stop();

  const report = { status: 'DOWN', components: { db: { status: 'DOWN' }, ping: { status: 'UP' } } };
  const pages = { '/shop/actuator/health/liveness': [503, report] };
  const files = {
    'BOOT-INF/classes/application.yml':
      'server.servlet.contextPath: /no\n---\nspring.config.activate.on-profile: eu\nserver.servlet.context-path: ${ROOT:/shop}',
  };
  const shop = await spring(`serve(D['server.port'], ${JSON.stringify(pages)})`, files, LIVE);
  await server.start(spec(shop, { properties: { 'spring.profiles.active': 'eu' } }));
  await expect
    .poll(() => logged.join())
    .toContain('GET /shop/actuator/health/liveness answered 503 (the check db is down)');
});

test("a bootable JAR's second ports come from bindings, less the offset that it adds itself", async () => {
  const { server, spec, bootable, told, port, logged } = await jarRig();
  const code = `serve(at('jboss.http.port'));
    serve(at('jboss.management.http.port'), { '/health/live': [503, [{ name: 'live-server', outcome: false }]] })`;
  const plain = spec(await bootable(`${MANAGED}<deployments/>`, code));
  const { http, spare, 'admin-http': admin } = plain.sockets.bindings;
  const bindings = { http, https: spare, 'app-management': admin };
  const properties = { 'jboss.management.http.port': '9990' };
  await server.start({ ...plain, properties, sockets: { ...plain.sockets, portOffset: 100, bindings } });
  expect((await told(port)).D).toMatchObject({
    'jboss.socket.binding.port-offset': '100',
    'jboss.https.port': `${port + 2 - 100}`,
  });
  expect(server.status().deployments[0].ports).toEqual([port, port + 1]);
  await server.stop();

  await server.start(spec(await bootable(MANAGED, code, LIVE)));
  await expect.poll(() => logged.join()).toContain('(the check live-server is down)');
});

test('WARs run inside a hollow JAR, which starts anew for each change to them', async () => {
  const { server, spec, swarm, war, app, told, port, runtime, first } = await jarRig();
  const hollow = await swarm(true, 'serve(port)', { name: 'hollow.jar' });
  const [shop, admin] = [await war('shop.war'), await war('x y.war')];
  const driver = await app({ 'db/Driver.class': '' }, { name: 'z.jar' });
  const given = async () => (await told(port)).rest.map((path) => basename(path));
  const change = async (deployments, replace) => {
    const before = first().pid;
    await runtime.check(spec(deployments));
    await server.attempt(spec(deployments), trial(replace));
    await server.keep();
    expect(first().pid).not.toBe(before);
  };
  await server.start(spec([hollow, shop]));
  expect(await given()).toEqual(['shop.war']);
  expect(server.status().deployments[1]).toEqual({
    name: 'shop.war',
    listeners: { http: { address: '127.0.0.1', port: spec([]).sockets.bindings.http.port } },
    state: 'ready',
    restarts: 0,
    ports: [],
  });

  await change([hollow, shop], ['shop.war']);
  await change([hollow, shop, admin, driver]);
  expect(await given()).toEqual(['shop.war', 'x_y.war']);
  expect((await told(port)).D['thorntail.classpath']).toMatch(/archive\.jar$/);

  const refusal = (deployments) => failureOf(server.attempt(spec(deployments), trial()));
  expect(await refusal([shop])).toMatch(/^shop\.war failed .* it is a WAR, .* deploy a hollow JAR/);
  expect(await refusal([hollow, shop, { ...admin, runtimeName: 'shop.war' }])).toMatch(
    /both run as shop\.war/,
  );
  const full = await swarm(false, 'serve(port)', { name: 'hollow.jar' });
  expect(await refusal([full, shop])).toMatch(/it is a WAR/);
  expect(await given()).toEqual(['shop.war', 'x_y.war']);
});

test('a hollow JAR that fails on its WAR is judged on the WAR that mends it', async () => {
  const { server, spec, bootable, war } = await jarRig();
  const code = `const isBad = fs.readFileSync(rest[1].replace('--deployment=', ''), 'latin1').includes('bad');
    console.log(isBad ? 'WFLYSRV0026: errors' : 'WFLYSRV0025: started'); serve(at('jboss.http.port'))`;
  const hollow = await bootable('<!-- <deployments> -->', code, { name: 'hollow.jar' });
  const having = async (file) => spec([hollow, await war('shop.war', { [file]: '' })]);
  expect(await failureOf(server.start(await having('bad1')))).toMatch(/it started with errors/);
  expect(server.status().deployments[1].failure).toBe('shop.war runs in hollow.jar, which has failed.');
  expect(await failureOf(server.attempt(await having('bad2'), trial()))).toMatch(/it started with errors/);
  await server.revert();
  await server.attempt(await having('good'), trial());
  expect(server.status().state).toBe('started');
  await server.keep();

  const shop = await war('shop.war');
  for (const [xml, files] of [['<deployments>'], ['', { 'standalone/deployments/ROOT.war': '' }]]) {
    const full = await bootable(xml, code, { name: 'hollow.jar' }, files);
    expect(await failureOf(server.attempt(spec([full, shop]), trial()))).toMatch(/it is a WAR/);
  }
});

test('Swarm is not ready before it has deployed, though it says so', async () => {
  const { server, spec, swarm, folder, served } = await jarRig();
  const go = join(folder, 'go');
  const code = `console.log('WFLYSRV0025: started'); serve(port, { '/health': [200, {}] });
    setInterval(() => fs.existsSync('${go}') && process.exit(3), 10)`;
  const outcome = failureOf(server.start(spec(await swarm(false, code))));
  await expect.poll(() => served()).not.toBe('nothing');
  await expect.poll(() => server.status().deployments[0].ports).toHaveLength(1);
  writeFileSync(go, '');
  expect(await outcome).toMatch(/exited with code 3 .* before it was ready/);
});

test("Swarm's links are followed on its own port alone, and its heap is shown as far as it is told", async () => {
  const { server, spec, swarm, port, first, logged } = await jarRig();
  const pages = (status) => ({
    '/health': [200, { links: [`http://127.0.0.1:${port + 1}/health/away`, '/health/disk'] }],
    '/health/away': [503, ''],
    '/health/disk': [status, { id: 'diskspace', result: 'DOWN' }],
    '/health/live': [404, ''],
    '/heap': [200, { 'heap-memory-usage': { used: 7, max: 'many' } }],
    '/threads': [200, '<html>a page of the app</html>'],
  });
  const code = `serve(port + 1, { '/health/away': [503, ''] }); serve(port, ${JSON.stringify(pages(200))})`;
  await server.start(spec(await swarm(false, code)));
  await expect.poll(() => first().beans).toEqual(['memory']);
  const read = await server.ask({ operation: 'read-resource', address: [{ type: 'memory' }] });
  expect(read.result).toEqual({ 'heap-memory-usage': { used: 7 } });
  await server.stop();

  const sick = `const pages = ${JSON.stringify(pages(200))};
    serve(port, pages).on('request', ({ url }) => url === '/heap' && (pages['/health/disk'][0] = 503))`;
  await server.start(spec(await swarm(false, sick, LIVE)));
  await expect
    .poll(() => logged.join())
    .toContain('GET /health/disk answered 503 (the check diskspace is down)');
});

test('a quarkus-app folder starts by its JAR, and that JAR alone is refused', async () => {
  const { server, spec, app, told, port, first } = await jarRig();
  const main = 'Main-Class: io.quarkus.bootstrap.runner.QuarkusEntryPoint\nImplementation-Version: 7\n';
  const run = await zip({ 'META-INF/MANIFEST.MF': main });
  const folder = {
    'quarkus-app/quarkus-run.jar': run,
    'quarkus-app/app.js': "serve(D['quarkus.http.port'])",
  };
  await server.start(spec(await app(folder)));
  expect((await told(port)).words.at(-1)).toMatch(/quarkus-app\/quarkus-run\.jar$/);
  expect(first().version).toBe('7');
  const alone = spec(await app(run, { name: 'quarkus-run.jar' }));
  expect(await failureOf(server.attempt(alone, trial()))).toMatch(
    /Deploy a zip of the whole quarkus-app folder/,
  );
});
