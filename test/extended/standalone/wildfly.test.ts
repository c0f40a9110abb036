import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toText } from '../../../shared/values/text.ts';
import { answerOf } from '../../support/controllers.ts';
import { startStandalone } from '../../support/standalone.ts';
import {
  needWildFly,
  PATIENTLY,
  SLOW,
  war,
  WILDFLY_ENVIRONMENT,
  WILDFLY_HOME,
} from '../../support/wildfly.ts';

const FILE = 'standalone-full.xml';
/** The file has a fixed port for IIOP, which another run of this test may hold. */
const OWN_ADDRESS = `127.${process.pid >> 16}.${(process.pid >> 8) & 255}.${process.pid & 255}`;
const DATA_SOURCE = '/subsystem=datasources/data-source=Shop';

test(
  "WildFly's own standalone-full.xml runs, and takes a script and a scanner's WARs",
  SLOW,
  async (context) => {
    needWildFly(context);
    const stock = readFileSync(join(WILDFLY_HOME, 'standalone/configuration', FILE), 'utf8');
    const server = await startStandalone({
      xml: null,
      flags: ['-c', FILE, '-Djboss.https.port=0', `-bunsecure=${OWN_ADDRESS}`],
      env: { ...WILDFLY_ENVIRONMENT, JAVA_OPTS: '-Xmx400m -Djava.net.preferIPv4Stack=true -Dgreeting=hello' },
      patience: PATIENTLY,
      async prepare(base) {
        cpSync(join(WILDFLY_HOME, 'standalone'), base, { recursive: true });
        writeFileSync(join(base, 'deployments/app.war'), await war('v1'));
      },
    });
    expect([server.markers('app.war'), await server.answer('/app/')]).toEqual(['deployed', 'v1']);
    expect(await server.must('/core-service=management:read-boot-errors')).toEqual([]);
    expect(await server.must('/:resolve-expression', { expression: '${greeting}' })).toBe('hello');
    expect(toText(await server.must('/:product-info'))).toMatch(/"WildFly[^]*"STANDALONE_SERVER"/);
    expect(server.xml(FILE)).toBe(stock);
    const health = await fetch(`http://127.0.0.1:${server.port}/health/ready`);
    expect([health.status, await health.text()]).toEqual([200, expect.stringContaining('app.war')]);
    expect(await answerOf(server.port, '/metrics')).toContain('base_memory_usedHeap_bytes');
    const pid = await server.read('pid');

    server.drop('app.war', await war('v2', { broken: true }));
    await server.shows('app.war', 'failed');
    expect(await server.answer('/app/')).toBe('v1');
    server.drop('app.war', await war('v3'));
    await server.shows('app.war', 'deployed');
    await server.controller.crash();
    await server.reconnect();
    expect(await server.answer('/app/')).toBe('v3');
    expect(
      await server.must('/deployment=app.war/subsystem=undertow:read-attribute', { name: 'context-root' }),
    ).toBe('/app');

    writeFileSync(server.file('shop.war'), await war('shop', { context: 'shop' }));
    const { all, exitCode } = await server.cli(
      'data-source add --name=Shop --jndi-name=java:/Shop --driver-name=h2 --connection-url=jdbc:h2:mem:shop',
      '/subsystem=messaging-activemq/server=default/jms-queue=orders:add(entries=[java:/jms/orders])',
      '/subsystem=logging/root-logger=ROOT:change-root-log-level(level=WARN)',
      'deploy shop.war',
      'status',
    );
    expect(exitCode, all).toBe(0);
    expect(await server.must(`${DATA_SOURCE}:test-connection-in-pool`)).toEqual([true]);
    expect(await server.must('/subsystem=logging/root-logger=ROOT:read-attribute', { name: 'level' })).toBe(
      'WARN',
    );
    expect(await server.answer('/shop/')).toBe('shop');
    expect([await server.read('server-state'), await server.read('pid')]).toEqual(['running', pid]);
    expect(server.xml(FILE)).toMatch(
      /pool-name="Shop"[^]*<jms-queue name="orders"[^]*<deployment name="shop.war"/,
    );
    expect(server.xml(FILE)).not.toMatch(/reeve|app\.war/);
    expect(toText(await server.must('/:read-resource', { 'recursive-depth': 2 }))).not.toContain(
      'reeve-management',
    );

    await server.must('/:suspend');
    expect(await server.read('suspend-state')).toBe('SUSPENDED');
    expect(await server.answer('/shop/')).not.toBe('shop');
  },
);
