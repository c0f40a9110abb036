import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bin } from '../../support/controllers.ts';
import { needWildFly, PATIENTLY, war, WILDFLY_HOME } from '../../support/wildfly.ts';
import { compileModules } from './stock/modules.ts';
import { needNamespace, startStockDomain } from './stock/stock-domain.ts';

const [ONE, TWO, THREE] = [8080, 8230, 8330];
const IN_TURN = '--headers={rollout main-server-group,other-server-group rollback-across-groups}';

// The steps share their JVMs, since a stock profile is costly to boot.
test("WildFly's stock domain runs Jakarta EE applications", { timeout: 1_800_000 }, async (context) => {
  needWildFly(context);
  needNamespace(context);
  const domain = await startStockDomain();
  const modules = await compileModules(domain.folder);

  await bootsUntouched(domain);
  await rollsOutAndBack(domain, modules);
  await replacesACalledModule(domain, modules);
  await opensJmx(domain);
  await sharesSessions(domain, modules);
});

async function bootsUntouched(domain) {
  await domain.must(':start-servers(blocking=true)');
  for (const server of ['server-one', 'server-two']) {
    expect(await domain.result(`/host=secondary/server-config=${server}:read-attribute(name=status)`)).toBe(
      'STARTED',
    );
    expect(logOf(domain, server)).not.toContain(' ERROR ');
  }
  for (const [host, name] of [
    ['primary', 'domain.xml'],
    ['primary', 'host-primary.xml'],
    ['secondary', 'host-secondary.xml'],
  ]) {
    const stock = readFileSync(join(WILDFLY_HOME, 'domain/configuration', name), 'utf8');
    expect(domain.text(host, 'configuration', name)).toBe(stock);
  }
}

async function rollsOutAndBack(domain, modules) {
  const served = () => Promise.all([ONE, TWO].map((port) => domain.get(port, '/app/')));
  const replace = async (content) => `deploy ${await domain.save('app.war', content)} --force`;
  await domain.must(
    `deploy ${await domain.save('other.war', war('other', { context: 'other' }))} --all-server-groups`,
  );

  const answers = await domain.answersDuring([ONE, TWO], '/other/', async () => {
    await domain.must(`deploy ${await domain.save('app.war', war('v1'))} --all-server-groups`);
    expect(await served()).toEqual(['v1', 'v1']);
    await domain.must(`${await replace(war('v2'))} ${IN_TURN}`);
    expect(await served()).toEqual(['v2', 'v2']);

    const before = domain.text('primary/configuration/domain.xml');
    const { exitCode, all } = await domain.cli(`${await replace(modules.picky('v3'))} ${IN_TURN}`);
    expect(all).toContain('This version dislikes server-two');
    expect(exitCode).toBe(1);
    expect(logOf(domain, 'server-one')).toContain('The picky version has started');
    expect(await served()).toEqual(['v2', 'v2']);
    expect(domain.text('primary/configuration/domain.xml')).toBe(before);
  });
  expect(answers).toEqual({ '200 other': expect.any(Number) });
  expect(answers['200 other']).toBeGreaterThan(10);
}

async function replacesACalledModule(domain, modules) {
  for (const [name, content] of [
    ['driver.jar', modules.driver()],
    ['shop-ds.xml', modules.datasource()],
    ['prices.jar', modules.prices('v1')],
    ['shop.ear', modules.shop()],
  ]) {
    await domain.must(`deploy ${await domain.save(name, content)} --server-groups=main-server-group`);
  }
  expect(await domain.get(ONE, '/front/prices')).toBe('v1 from SHOP');

  const life = await domain.get(ONE, '/front/life');
  const answers = await domain.answersDuring([ONE], '/front/life', async () => {
    await domain.must(`deploy ${await domain.save('prices.jar', modules.prices('v2'))} --force`);
    expect(await domain.get(ONE, '/front/prices')).toBe('v2 from SHOP');
  });
  expect(Object.keys(answers)).toEqual([`200 ${life}`]);
  expect(await domain.get(ONE, '/front/life')).toBe(life);
  await domain.must('/host=secondary/server-config=server-one:stop(blocking=true)');
}

async function opensJmx(domain) {
  const account = ['-a', '-u', 'watcher', '-p', 'Secret-1', '-g', 'guest'];
  await domain.run([bin('add-user.sh'), '-dc', 'secondary/configuration', ...account]);
  await domain.must(
    '/profile=full-ha/subsystem=jmx/remoting-connector=jmx:add(use-management-endpoint=false)',
  );

  const client = ['-cp', `.:${join(WILDFLY_HOME, 'bin/client/jboss-client.jar')}`, 'shop.JmxClient'];
  const url = `service:jmx:remote+http://127.0.0.1:${TWO}`;
  const { stdout } = await domain.run(['java', ...client, url, 'watcher', 'Secret-1', 'wrong']);
  expect(stdout.split('\n')).toEqual(['server-two', 'refused']);
}

async function sharesSessions(domain, modules) {
  const three = '/host=secondary/server-config=server-three';
  await domain.must(`${three}:add(group=other-server-group,socket-binding-port-offset=250)`);
  expect(await domain.result(`${three}:start(blocking=true)`)).toBe('STARTED');

  await domain.must(
    `deploy ${await domain.save('cart.war', modules.cart())} --server-groups=other-server-group`,
  );
  // Servers that looked for each other too early meet later.
  const acrossBoth = async () => {
    // The cookie comes in quotes, since a node's name has a colon, and WildFly 39 knows it again only without them.
    const [, session] = /JSESSIONID="?([^";]+)/.exec(await domain.get(TWO, '/cart/add', '--include'));
    const add = (port) => domain.get(port, '/cart/add', '--cookie', `JSESSIONID=${session}`);
    return [await add(THREE), await add(TWO)];
  };
  await expect.poll(acrossBoth, PATIENTLY).toEqual(['2', '3']);
}

function logOf(domain, server) {
  return domain.text('secondary/servers', server, 'log/server.log');
}
