import { expect, test } from 'vitest';
import { operation, startDomain, warningsOf } from '../../engine/domain.ts';
import { textOf } from '../../xml/files.ts';

const [LOGGING, DATA, NAMING, UNDERTOW] = ['logging', 'datasources', 'naming', 'undertow'].map(
  (name) => `/profile=base/subsystem=${name}`,
);
const ROOT = `${LOGGING}/root-logger=ROOT`;
const SHOP = `${DATA}/data-source=Shop`;

async function domainWith(...steps) {
  const domain = startDomain();
  await domain.batch(...steps.map((step) => operation(...[step].flat())));
  return domain;
}

const withShop = () =>
  domainWith(`${DATA}:add`, [`${SHOP}:add`, { 'jndi-name': 'java:/Shop', 'driver-name': 'pg' }]);
const withLogging = () => domainWith(`${LOGGING}:add`, `${ROOT}:add`, `${LOGGING}/console-handler=OUT:add`);

test('a datasource is switched off and on, and says that it has no pool', async () => {
  const { run, get } = await withShop();
  await run(`${SHOP}:disable`);
  expect(await get(SHOP, 'enabled')).toBe(false);
  await run(`${SHOP}:enable`);
  expect(await get(SHOP, 'enabled')).toBe(true);
  await expect(run(`${SHOP}:test-connection-in-pool`)).rejects.toThrow('has no pool to test or flush');
});

test('a datasource that WildFly could not read is refused', async () => {
  const { run, set } = await withShop();
  await expect(set(SHOP, 'password', 'secret')).rejects.toThrow("'password' needs 'user-name'");
  await expect(set(SHOP, 'exception-sorter-properties', { a: 'b' })).rejects.toThrow(
    "needs 'exception-sorter-class-name'",
  );
  await expect(
    run(`${DATA}/xa-data-source=Shop:add`, { 'jndi-name': 'java:/X', 'driver-name': 'pg' }),
  ).rejects.toThrow('cannot have the same name');
});

test("a driver's slot is saved behind its module", async () => {
  const { run, files } = await withShop();
  const answer = await run(`${DATA}/jdbc-driver=pg:add`, {
    'driver-name': 'pg',
    'driver-module-name': 'org.postgresql',
    'module-slot': '42',
  });
  expect(warningsOf(answer)).toEqual([]);
  expect(textOf(files.domain)).toContain('<driver name="pg" module="org.postgresql:42"/>');
});

test('a handler must exist for as long as a logger names it', async () => {
  const { run, get } = await withLogging();
  await expect(run(`${ROOT}:add-handler`, { name: 'ERR' })).rejects.toThrow(
    "root-logger=ROOT needs the handler 'ERR'",
  );
  await run(`${ROOT}:root-logger-assign-handler`, { name: 'OUT' });
  await expect(run(`${LOGGING}/console-handler=OUT:remove`)).rejects.toThrow("needs the handler 'OUT'");
  await run(`${ROOT}:remove-handler`, { name: 'OUT' });
  await run(`${LOGGING}/console-handler=OUT:remove`);
  expect(await get(ROOT, 'handlers')).toEqual([]);
});

test('a level is changed only when one is given', async () => {
  const { run, get } = await withLogging();
  await run(`${ROOT}:change-root-log-level`, { level: 'debug' });
  await run(`${ROOT}:change-root-log-level`);
  expect(await get(ROOT, 'level')).toBe('DEBUG');
});

test('a binding changes its kind with rebind alone', async () => {
  const binding = `${NAMING}/binding=a`;
  const { run, set, files } = await domainWith(`${NAMING}:add`, [
    `${binding}:add`,
    { 'binding-type': 'simple', value: '1' },
  ]);
  await expect(set(binding, 'binding-type', 'lookup')).rejects.toThrow("needs 'lookup'");
  await run(`${binding}:rebind`, { 'binding-type': 'lookup', lookup: 'java:/b' });
  expect(textOf(files.domain)).toContain('<lookup name="a" lookup="java:/b"/>');
});

test('a listener needs its socket binding', async () => {
  const server = `${UNDERTOW}/server=default-server`;
  const { run } = await domainWith(`${UNDERTOW}:add`, `${server}:add`, [
    `${server}/http-listener=web:add`,
    { 'socket-binding': 'http' },
  ]);
  await expect(run(`${server}/ajp-listener=ajp:add`, { 'socket-binding': 'ajp' })).rejects.toThrow(
    "needs the socket binding 'ajp'",
  );
  await expect(run('/socket-binding-group=ports/socket-binding=http:remove')).rejects.toThrow(
    "needs the socket binding 'http'",
  );
});

test('a new subsystem gets its extension, where the file lists any', async () => {
  const { run, read } = await domainWith(`${NAMING}:add`, '/extension=org.jboss.as.mail:add');
  await run(`${DATA}:add`);
  expect(await read('/:read-children-names', { 'child-type': 'extension' })).toEqual([
    'org.jboss.as.connector',
    'org.jboss.as.mail',
  ]);
});

test('a declared subsystem is read as XML', async () => {
  const { get } = await withLogging();
  expect(await get(LOGGING, 'xml')).toBe(`<subsystem xmlns="urn:jboss:domain:logging:8.0">
    <console-handler name="OUT"/>
    <root-logger/>
</subsystem>`);
});
