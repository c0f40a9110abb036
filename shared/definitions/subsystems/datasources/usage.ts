import { textAt, textPairs } from '../../../xml/text-codecs.ts';
import { integer, text, truth } from '../../attributes.ts';
import { type Attributes, long, properties } from '../attributes.ts';

export const VALIDATION: Attributes = {
  ...plugin('valid-connection-checker', 'tests a connection'),
  'check-valid-connection-sql': text('SQL that tests a connection.', {
    xml: textAt('validation/check-valid-connection-sql'),
  }),
  'validate-on-match': truth('Whether a connection is tested before each use.', {
    xml: textAt('validation/validate-on-match', true),
  }),
  'background-validation': truth('Whether idle connections are tested.', {
    xml: textAt('validation/background-validation', true),
  }),
  'background-validation-millis': long('The time between tests of idle connections.', {
    min: 1,
    xml: textAt('validation/background-validation-millis'),
  }),
  'use-fast-fail': truth('Whether one bad connection ends the search for a good one.', {
    default: false,
    xml: textAt('validation/use-fast-fail', true),
  }),
  ...plugin('stale-connection-checker', 'recognizes a stale connection'),
  ...plugin('exception-sorter', 'recognizes a fatal error'),
};

export const TIMEOUTS: Attributes = {
  'blocking-timeout-wait-millis': long('The longest wait for a free connection.', {
    xml: textAt('timeout/blocking-timeout-millis'),
  }),
  'idle-timeout-minutes': long('How long an unused connection stays open.', {
    min: 0,
    xml: textAt('timeout/idle-timeout-minutes'),
  }),
  'set-tx-query-timeout': truth("Whether a query ends with its transaction's time.", {
    default: false,
    xml: textAt('timeout/set-tx-query-timeout', true),
  }),
  'query-timeout': long('Seconds that a query may take.', { xml: textAt('timeout/query-timeout') }),
  'use-try-lock': long("Seconds to wait for a connection's lock.", { xml: textAt('timeout/use-try-lock') }),
  'allocation-retry': integer('How often a failure to connect is retried.', {
    xml: textAt('timeout/allocation-retry'),
  }),
  'allocation-retry-wait-millis': long('The time between tries to connect.', {
    xml: textAt('timeout/allocation-retry-wait-millis'),
  }),
};

export const STATEMENTS: Attributes = {
  'track-statements': text('Whether statements that were left open are closed, and reported.', {
    default: 'nowarn',
    allowed: ['true', 'false', 'nowarn'],
    xml: textAt('statement/track-statements'),
  }),
  'prepared-statements-cache-size': long('How many prepared statements a connection keeps.', {
    xml: textAt('statement/prepared-statement-cache-size'),
  }),
  'share-prepared-statements': truth('Whether an open prepared statement is handed out again.', {
    default: false,
    xml: textAt('statement/share-prepared-statements', true),
  }),
};

function plugin(name: string, job: string): Attributes {
  const at = `validation/${name}`;
  return {
    [`${name}-class-name`]: text(`The class that ${job}.`, { xml: `${at}/@class-name` }),
    [`${name}-module`]: text(`The module of the class that ${job}.`, { xml: `${at}/@module` }),
    [`${name}-properties`]: properties(
      `Settings for the class that ${job}.`,
      textPairs(`${at}/config-property`),
    ),
  };
}
