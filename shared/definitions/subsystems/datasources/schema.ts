import type { SubsystemSchema } from '../../../xml/mapping.ts';

export const SCHEMA: SubsystemSchema = {
  urn: 'urn:jboss:domain:datasources',
  versions: [
    [1, '1.0'],
    [1.3, '1.1'],
    [1.6, '1.2'],
    [2, '2.0'],
    [3, '3.0'],
    [4, '4.0'],
    [5, '5.0'],
    [13, '6.0'],
    [20, '7.0'],
  ],
  attributesSince: {
    'allow-multiple-users': 1.1,
    connectable: 1.2,
    'statistics-enabled': 1.2,
    'initial-pool-size': 2,
    'capacity-incrementer-class': 2,
    'capacity-decrementer-class': 2,
    'connection-listener-class': 2,
    'url-property': 2,
    tracking: 3,
    'enlistment-trace': 4,
    'pool-fair': 4,
    mcp: 4,
    'authentication-context': 5,
    'credential-reference': 5,
    'elytron-enabled': 5,
    'recovery-authentication-context': 5,
    'recovery-credential-reference': 5,
    'recovery-elytron-enabled': 5,
    'exception-sorter-module': 7,
    'stale-connection-checker-module': 7,
    'valid-connection-checker-module': 7,
  },
};

/** The elements in a datasource of either kind: its own, then those in each of its sections. */
export const ORDER = [
  ...['connection-url', 'xa-datasource-property', 'xa-datasource-class', 'driver-class', 'datasource-class'],
  ...['driver', 'connection-property', 'new-connection-sql', 'transaction-isolation', 'url-delimiter'],
  ...['url-property', 'url-selector-strategy-class-name'],
  ...['pool', 'xa-pool', 'security', 'validation', 'timeout', 'statement', 'recovery'],

  ...['min-pool-size', 'initial-pool-size', 'max-pool-size', 'prefill', 'fair', 'use-strict-min'],
  ...['flush-strategy', 'allow-multiple-users', 'capacity', 'incrementer', 'decrementer'],
  ...['connection-listener', 'is-same-rm-override', 'interleaving', 'no-tx-separate-pools', 'pad-xid'],
  'wrap-xa-resource',

  ...['user-name', 'password', 'credential-reference', 'security-domain', 'elytron-enabled'],
  ...['authentication-context', 'reauth-plugin', 'recover-credential', 'recover-plugin'],

  ...['valid-connection-checker', 'check-valid-connection-sql', 'validate-on-match', 'background-validation'],
  ...['background-validation-millis', 'use-fast-fail', 'stale-connection-checker', 'exception-sorter'],

  ...['blocking-timeout-millis', 'idle-timeout-minutes', 'set-tx-query-timeout', 'query-timeout'],
  ...['use-try-lock', 'allocation-retry', 'allocation-retry-wait-millis', 'xa-resource-timeout'],

  ...['track-statements', 'prepared-statement-cache-size', 'share-prepared-statements'],
];
