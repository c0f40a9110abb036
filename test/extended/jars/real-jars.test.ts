import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { HOME } from '../../../shared/installation.ts';
import { zip } from '../../support/archives.ts';
import { answerOf } from '../../support/controllers.ts';
import { startDomain } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { built, fetched, hollowSwarm, needMaven, QUICK_JVM, thorntail } from './artefacts.ts';

const SLOW = { timeout: 20 * 60_000 };
const PATIENTLY = { timeout: 5 * 60_000, interval: 250 };
const TWO = { master: ['a1', 'a2'] };
const BEANS = '/host=master/server=a1/core-service=platform-mbean';
const BROKEN = {
  'WEB-INF/web.xml': '<web-app><listener><listener-class>no.Such</listener-class></listener></web-app>',
};

/** Apart from time limits that a loaded machine could miss, nothing is set. */
async function start(layout, options = {}) {
  const runtime = { 'start-timeout': '10m', 'live-interval': '0', ...options.runtime };
  const domain = await startDomain(layout, { ...options, runtime, env: { ...QUICK_JVM, ...options.env } });
  const deploy = (file, flags = '--all-server-groups') => domain.cli(`deploy ${file} ${flags}`);
  return Object.assign(domain, {
    deployFile: async (file, flags) => expect(await deploy(file, flags)).toMatchObject({ exitCode: 0 }),
    async deployWar(name, files, flags) {
      writeFileSync(join(domain.folder, name), await zip({ 'WEB-INF/classes/empty': '', ...files }));
      return deploy(name, flags);
    },
    set: (name, value) => domain.must('/profile=default/subsystem=runtime:write-attribute', { name, value }),
    beans: () => domain.must(`${BEANS}:read-children-names`, { 'child-type': 'type' }),
    bean: (type) => domain.must(`${BEANS}/type=${type}:read-resource`, { 'include-runtime': true }),
  });
}

/** Makes the app's check `stock` fail, and waits for the controller to name it. */
async function sellOut(domain, path) {
  await domain.set('live-interval', '250ms');
  const said = () => answerOf(domain.portOf('a1'), '/sell-out').then(domain.controllers.master.output);
  await expect.poll(said, PATIENTLY).toContain(`GET ${path} answered 503 (the check stock is down)`);
}

async function expectMeasures(domain) {
  await expect.poll(domain.beans, PATIENTLY).toEqual(['memory', 'operating-system', 'runtime', 'threading']);
  await expect
    .poll(async () => (await domain.bean('threading'))['thread-count'], PATIENTLY)
    .toBeGreaterThan(5);
  const heap = await vi.waitFor(async () => {
    const usage = (await domain.bean('memory'))['heap-memory-usage'];
    expect(usage.used).toBeGreaterThan(1n << 20n);
    expect(usage.committed).toBeGreaterThan(1n << 20n);
    return usage;
  }, PATIENTLY);
  return heap;
}

test(
  'a Spring Boot JAR runs on two servers of a host, and a failing check is named',
  SLOW,
  async (context) => {
    needMaven(context);
    const jar = join(await built('spring', '-Dshop.packaging=jar'), 'spring-1.jar');
    const domain = await start(TWO);
    await domain.deployFile(jar);
    expect(await domain.served('/who')).toEqual({ 'spring on a1': 'a1', 'spring on a2': 'a2' });
    expect(await domain.read('a2', 'bound-ports')).toEqual([domain.portOf('a2')]);
    expect(await domain.beans()).toEqual(['operating-system', 'runtime']);
    await sellOut(domain, '/actuator/health');
  },
);

test('a Spring Boot WAR with a management port of its own shows its metrics', SLOW, async (context) => {
  needMaven(context);
  const war = join(await built('spring', '-Dshop.packaging=war'), 'spring-1.war');
  const domain = await start(TWO);
  writeFileSync(
    join(domain.folder, 'application.yml'),
    'server.port: 80\nmanagement:\n  server.port: 81\n  endpoints.web: {basePath: /ops, exposure.include: "health,metrics"}\n',
  );
  const overlay = 'deployment-overlay add --name=ports --deployments=*.war --server-groups=a';
  const added = await domain.cli(`${overlay} --content=WEB-INF/classes/application.yml=application.yml`);
  expect(added).toMatchObject({ exitCode: 0 });
  await domain.deployFile(war);
  expect(await domain.served('/who')).toEqual({ 'spring on a1': 'a1', 'spring on a2': 'a2' });
  expect(await expectMeasures(domain)).toMatchObject({ init: null, max: null });
  await sellOut(domain, '/ops/health');
});

test('a Quarkus uber-jar and a zipped quarkus-app run on two servers of a host', SLOW, async (context) => {
  needMaven(context);
  const target = await built('quarkus');
  const agent = await fetched('org.jolokia:jolokia-agent-jvm:2.6.0:jar:javaagent');
  const domain = await start(TWO);
  const both = { 'quarkus on a1': 'a1', 'quarkus on a2': 'a2' };
  await domain.deployFile(join(target, 'quarkus-1-runner.jar'));
  expect(await domain.served('/who')).toEqual(both);
  await domain.cli('undeploy quarkus-1-runner.jar --all-relevant-server-groups');

  const options = [`-javaagent:${agent}=port=0,host=127.0.0.1,discoveryEnabled=false`];
  await domain.must('/server-group=a/jvm=default:add', { 'max-heap-size': '128m', 'jvm-options': options });
  execFileSync('jar', ['cMf', join(domain.folder, 'shop.zip'), 'quarkus-app'], { cwd: target });
  await domain.deployFile('shop.zip');
  expect(await domain.served('/who')).toEqual(both);
  expect((await expectMeasures(domain)).max).toBeLessThanOrEqual(128n << 20n);
  await domain.set('live-path', '/q/health/ready');
  await sellOut(domain, '/q/health/ready');
});

test(
  'a hollow bootable JAR runs WARs on two servers of a host, and a broken one rolls back',
  SLOW,
  async (context) => {
    needMaven(context);
    const jar = join(await built('bootable'), 'hollow.jar');
    const domain = await start(TWO);
    await domain.deployFile(jar);
    expect(await domain.deployWar('shop.war', { 'who.txt': 'shop' })).toMatchObject({ exitCode: 0 });
    expect(await domain.served('/shop/who.txt')).toEqual({ shop: 'a1 a2' });
    const ports = await Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'bound-ports')));
    expect(new Set(ports.flat()).size).toBe(6);

    await domain.must('/host=master/server-config=a2:stop', { blocking: true });
    const broken = await domain.deployWar('shop.war', BROKEN, '--force');
    expect(broken.all).toMatch(/hollow\.jar failed on master\/a1: .*no\.Such/s);
    expect(await answerOf(domain.portOf('a1'), '/shop/who.txt')).toBe('shop');

    expect(await domain.deployWar('admin.war', { 'who.txt': 'admin' })).toMatchObject({ exitCode: 0 });
    for (const name of ['shop', 'admin'])
      expect(await answerOf(domain.portOf('a1'), `/${name}/who.txt`)).toBe(name);
  },
);

test(
  'a hollow Swarm JAR runs two WARs on two servers of a host, and shows its heap',
  SLOW,
  async (context) => {
    needMaven(context);
    const jar = await hollowSwarm();
    const domain = await start(TWO);
    for (const name of ['ROOT', 'admin'])
      writeFileSync(join(domain.folder, `${name}.war`), await zip({ 'who.txt': name }));
    const deploys = [jar, 'ROOT.war', 'admin.war'].map((file) => `deploy ${file} --all-server-groups`);
    expect(await domain.cli('batch', ...deploys, 'run-batch')).toMatchObject({ exitCode: 0 });
    expect(await domain.served('/who.txt')).toEqual({ ROOT: 'a1 a2' });
    expect(await domain.served('/admin/who.txt')).toEqual({ admin: 'a1 a2' });
    await expectMeasures(domain);

    const pid = await domain.read('a1', 'pid');
    await domain.controllers.master.kill();
    await domain.start('master');
    await expect.poll(() => domain.read('a1', 'server-state'), PATIENTLY).toBe('running');
    await expectMeasures(domain);
    expect(await domain.read('a1', 'pid')).toBe(pid);
  },
);

test('the example runs a WAR on two Tomcats of a host', SLOW, async (context) => {
  needMaven(context);
  const home = scratchFolder();
  const archive = await fetched('org.apache.tomcat:tomcat:10.1.59:tar.gz');
  execFileSync('tar', ['xf', archive, '--strip-components=1', '-C', home]);
  const domain = await start(TWO, { env: { CATALINA_HOME: home } });
  const script = readFileSync(join(HOME, 'examples/tomcat/setup.cli'), 'utf8');
  expect(await domain.cli(script.replaceAll('other-server-group', 'a'))).toMatchObject({ exitCode: 0 });
  await domain.must('/profile=tomcat/subsystem=runtime:write-attribute', {
    name: 'start-timeout',
    value: '10m',
  });

  const page = { 'index.jsp': 'tomcat on <%= System.getenv("REEVE_SERVER_NAME") %>' };
  expect(await domain.deployWar('shop.war', page)).toMatchObject({ exitCode: 0 });
  expect(await domain.served()).toEqual({ 'tomcat on a1': 'a1', 'tomcat on a2': 'a2' });
});

test(
  'a Thorntail uberjar runs on two servers of a host, and a hollow one runs a WAR',
  SLOW,
  async (context) => {
    needMaven(context);
    const folder = await thorntail();
    const domain = await start(TWO);
    await domain.deployFile(join(folder, 'shop-1-thorntail.jar'));
    expect(await domain.served('/who.txt')).toEqual({ thorntail: 'a1 a2' });
    await expectMeasures(domain);
    await domain.cli('undeploy shop-1-thorntail.jar --all-relevant-server-groups');

    await domain.must('/host=master/server-config=a2:stop', { blocking: true });
    await domain.deployFile(join(folder, 'shop-1-hollow-thorntail.jar'));
    expect(await domain.deployWar('shop.war', { 'who.txt': 'shop' })).toMatchObject({ exitCode: 0 });
    expect(await answerOf(domain.portOf('a1'), '/who.txt')).toBe('shop');
  },
);
