import { describe, expect, test } from 'vitest';
import { runtime, specOf } from './models.ts';

const MIB = 2 ** 20;

const logging = (handlers, names = ['FILE']) => `<subsystem xmlns="urn:jboss:domain:logging:8.0">${handlers}
  <root-logger><handlers>${names.map((name) => `<handler name="${name}"/>`).join('')}</handlers></root-logger>
</subsystem>`;

const handler = (type, inside = '', path = 'app.log', attributes = '') =>
  `<${type} name="FILE" ${attributes}><file relative-to="jboss.server.log.dir" path="${path}"/>${inside}</${type}>`;

const SIZED = handler(
  'size-rotating-file-handler',
  '<rotate-size value="${size:50M}"/><max-backup-index value="7"/>',
);

describe("the root logger's file", () => {
  test.each([
    ['sets size and backups', logging(SIZED), [50 * MIB, 7]],
    ["has WildFly's defaults", logging(handler('size-rotating-file-handler')), [2 * MIB, 1]],
    ['yields to the runtime subsystem', logging(SIZED) + runtime('log-backups="0"'), [50 * MIB, 0]],
    [
      'leaves the limits alone if it rotates by date',
      logging(handler('periodic-rotating-file-handler', '<suffix value=".yyyy"/>')),
      [10 * MIB, 3],
    ],
    [
      'is found behind an async handler',
      logging(
        `${SIZED}<async-handler name="A"><queue-length value="1"/><subhandlers><handler name="FILE"/></subhandlers></async-handler>`,
        ['A'],
      ),
      [50 * MIB, 7],
    ],
  ])('%s', (_, profile, [maxBytes, backups]) => {
    expect(specOf({ profile }).log).toEqual({ file: 'app.log', maxBytes, backups });
  });

  test('does not stop a server with a size that makes no sense', () => {
    expect(specOf({ profile: logging(SIZED), given: { size: 'big' } }).log.maxBytes).toBe(10 * MIB);
  });

  test.each(['../app.log', 'old/app.log', '/var/log/app.log', '${unknown}.log', '.'])(
    'gives no name for %s',
    (path) => {
      expect(specOf({ profile: logging(handler('file-handler', '', path)) }).log.file).toBeUndefined();
    },
  );

  test('counts only while it is enabled', () => {
    const profile = logging(handler('size-rotating-file-handler', '', 'app.log', 'enabled="false"'));
    expect(specOf({ profile }).log).toEqual({ maxBytes: 10 * MIB, backups: 3 });
  });
});

test('enabled datasources are resolved, and what cannot be stays text', () => {
  const profile = `<subsystem xmlns="urn:jboss:domain:datasources:7.2"><datasources>
    <datasource pool-name="Shop" jndi-name="java:/Shop" statistics-enabled="\${wildfly.only}">
      <connection-url>jdbc:pg://\${db}/shop</connection-url><driver>pg</driver>
      <security user-name="shop" password="\${VAULT::db::password::1}"/>
    </datasource>
    <datasource pool-name="Off" jndi-name="java:/Off" enabled="\${on:false}"><driver>pg</driver></datasource>
    <xa-datasource pool-name="Books" jndi-name="java:/Books">
      <xa-datasource-property name="Url">jdbc:books</xa-datasource-property><driver>pg</driver>
      <security user-name="books"><credential-reference clear-text="secret"/></security>
    </xa-datasource>
  </datasources></subsystem>`;
  const spec = specOf({ profile, given: { db: 'db1' } });
  expect(spec.datasources).toEqual({
    Shop: { url: 'jdbc:pg://db1/shop', user: 'shop', password: '${VAULT::db::password::1}' },
    Books: { url: 'jdbc:books', user: 'books', password: 'secret' },
  });
  expect(spec.settings.datasources['data-source'].Shop['statistics-enabled']).toBe('${wildfly.only}');
});
