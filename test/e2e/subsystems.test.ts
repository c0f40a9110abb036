import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test('a server sees its datasources and its log level, and must restart for a change', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const variable = async (name) => Object.keys(await domain.served(`/env/${name}`))[0];
  const [data, logging] = ['datasources', 'logging'].map((name) => `/profile=default/subsystem=${name}`);
  const shop = {
    'connection-url': 'jdbc:postgresql://${db:db1}/shop',
    'user-name': 'shop',
    password: 's3<ret',
  };

  await domain.must(`${data}:add`);
  await domain.must(`${data}/data-source=shop-db:add`, {
    'jndi-name': 'java:/Shop',
    'driver-name': 'pg',
    ...shop,
  });
  await domain.must(`${logging}:add`);
  await domain.must(`${logging}/root-logger=ROOT:add`, { level: 'WARN' });
  await domain.deploy('v1');

  expect(
    await Promise.all(['SHOP_DB_URL', 'SHOP_DB_USER', 'SHOP_DB_PASSWORD', 'LOG_LEVEL'].map(variable)),
  ).toEqual(['jdbc:postgresql://db1/shop', 'shop', 's3<ret', 'WARN']);
  const { subsystems } = JSON.parse(readFileSync(await variable('REEVE_CONFIG'), 'utf8'));
  expect(subsystems.datasources['data-source']['shop-db']['connection-url']).toBe(
    'jdbc:postgresql://db1/shop',
  );

  await domain.must(`${data}/data-source=shop-db:disable`);
  await domain.must(`${logging}/root-logger=ROOT:change-root-log-level`, { level: 'DEBUG' });
  expect(await domain.read('a1', 'server-state')).toBe('restart-required');

  await domain.must('/host=master/server-config=a1:restart', { blocking: true });
  expect(await Promise.all(['SHOP_DB_URL', 'LOG_LEVEL'].map(variable))).toEqual(['unset', 'DEBUG']);
});

test('without an installation, a refusal that WildFly would have spared says so', async () => {
  const edit = (xml) =>
    xml.replace('</profile>', '<subsystem xmlns="urn:jboss:domain:ejb3:10.0"/></profile>');
  const domain = await startDomain({ master: ['a1'] }, { edit });
  const cause = async () =>
    JSON.stringify(
      (await domain.execute('/profile=default/subsystem=ejb3/thread-pool=a:add'))['failure-description'],
    );

  expect(await cause()).toContain('the master has no installation');
  await domain.must('/profile=default/subsystem=runtime:write-attribute', { name: 'type', value: 'process' });
  expect(await cause()).not.toContain('installation');
});
