import type { Value } from '../../../values/value.ts';
import { textAt } from '../../../xml/text-codecs.ts';
import { integer, text, truth } from '../../attributes.ts';
import type { Attributes } from '../attributes.ts';

const ISOLATIONS = ['NONE', 'READ_COMMITTED', 'READ_UNCOMMITTED', 'REPEATABLE_READ', 'SERIALIZABLE'];

const CONNECTION: Attributes = {
  'jndi-name': text('The name that Java code looks it up by.', { required: true, check: jndiFault }),
  enabled: truth('Whether servers get it.', { default: true }),
  'use-java-context': truth('Whether the JNDI name lies under java:.', { default: true }),
  spy: truth('Whether SQL is logged.', { default: false }),
  'use-ccm': truth('Whether connections that were left open are noticed.', { default: true }),
  connectable: truth('Whether it can record the commit of a transaction.', { default: false }),
  tracking: truth('Whether connections are followed across transactions.', { default: false }),
  'statistics-enabled': truth('Whether usage is counted.', { default: false }),
  'enlistment-trace': truth('Whether joining a transaction is traced.', { default: false }),
  mcp: text('The class of the pool.', {
    default:
      'org.jboss.jca.core.connectionmanager.pool.mcp.SemaphoreConcurrentLinkedDequeManagedConnectionPool',
  }),
  'driver-name': text('A jdbc-driver, or the deployment of a driver.', {
    required: true,
    xml: textAt('driver'),
  }),
  'new-connection-sql': text('SQL for each new connection.', { xml: textAt('new-connection-sql') }),
  'transaction-isolation': text('The isolation level.', {
    allowed: ISOLATIONS.map((level) => `TRANSACTION_${level}`),
    xml: textAt('transaction-isolation'),
  }),
  'url-delimiter': text('What parts several URLs.', { xml: textAt('url-delimiter') }),
  'url-selector-strategy-class-name': text('The class that picks one of several URLs.', {
    xml: textAt('url-selector-strategy-class-name'),
  }),
};

export const PLAIN_CONNECTION: Attributes = {
  ...CONNECTION,
  jta: truth('Whether it takes part in managed transactions.', { default: true }),
  'connection-url': text('Where the database is.', { xml: textAt('connection-url') }),
  'driver-class': text('The JDBC Driver class.', { xml: textAt('driver-class') }),
  'datasource-class': text('The JDBC DataSource class.', { xml: textAt('datasource-class') }),
};

export const XA_CONNECTION: Attributes = {
  ...CONNECTION,
  'xa-datasource-class': text('The JDBC XADataSource class.', { xml: textAt('xa-datasource-class') }),
  'url-property': text('Which of its properties holds the URL.', { xml: textAt('url-property') }),
  'xa-resource-timeout': integer('Seconds that a transaction branch may take.', {
    xml: textAt('timeout/xa-resource-timeout'),
  }),
};

function jndiFault(value: Value): string | undefined {
  const isValid = typeof value === 'string' && !value.endsWith('/') && !value.includes('//');
  return isValid ? undefined : 'it cannot hold // or end in /';
}
