import { formatAddress } from '../../../model/address.ts';
import type { OperationDefinition, ResourceDefinition } from '../../../model/definition.ts';
import { OperationError } from '../../../model/operation.ts';
import { OWN_TEXT } from '../../../xml/text-codecs.ts';
import { text } from '../../attributes.ts';
import { sharedNameFault } from '../names.ts';
import { type Operations, SWITCHES } from '../operations.ts';
import { subsystem } from '../subsystem.ts';
import { PLAIN_CONNECTION, XA_CONNECTION } from './connection.ts';
import { JDBC_DRIVER } from './driver.ts';
import { ORDER, SCHEMA } from './schema.ts';
import { pool, XA_POOL } from './pool.ts';
import { RECOVERY, SECURITY } from './security.ts';
import { companionFault } from './companions.ts';
import { STATEMENTS, TIMEOUTS, VALIDATION } from './usage.ts';

const POOL_OPERATIONS = [
  'test-connection-in-pool',
  'flush-all-connection-in-pool',
  'flush-idle-connection-in-pool',
  'flush-invalid-connection-in-pool',
  'flush-gracefully-connection-in-pool',
  'dump-queued-threads-in-pool',
];

const WITHOUT_POOL: OperationDefinition = {
  description: 'Always fails, since Reeve holds no connections.',
  kind: 'read',
  run({ address }) {
    throw new OperationError(
      `${formatAddress(address)} has no pool to test or flush: Reeve hands its settings to each process, ` +
        "which connects by itself. Test the database in the app's readiness check, and restart a server to renew its connections.",
    );
  },
};

const OPERATIONS: Operations = {
  ...SWITCHES,
  ...Object.fromEntries(POOL_OPERATIONS.map((name) => [name, WITHOUT_POOL])),
};

const USAGE = { ...SECURITY, ...VALIDATION, ...TIMEOUTS, ...STATEMENTS };

const DATA_SOURCE: ResourceDefinition = {
  type: 'data-source',
  description: 'A database. A process finds it in <NAME>_URL, <NAME>_USER and <NAME>_PASSWORD.',
  attributes: { ...PLAIN_CONNECTION, ...pool('pool'), ...USAGE },
  children: [property('connection-properties', 'connection-property')],
  operations: OPERATIONS,
  check: companionFault,
  xml: { path: 'datasources/datasource', key: 'pool-name', order: ORDER },
};

const XA_DATA_SOURCE: ResourceDefinition = {
  type: 'xa-data-source',
  description: 'A database for distributed transactions. Its property URL is <NAME>_URL for a process.',
  attributes: { ...XA_CONNECTION, ...pool('xa-pool'), ...XA_POOL, ...USAGE, ...RECOVERY },
  children: [property('xa-datasource-properties', 'xa-datasource-property')],
  operations: OPERATIONS,
  check: companionFault,
  xml: { path: 'datasources/xa-datasource', key: 'pool-name', order: ORDER },
};

export const DATASOURCES = subsystem({
  name: 'datasources',
  description: 'The databases that servers use, and their drivers.',
  extension: 'org.jboss.as.connector',
  attributes: {},
  children: [DATA_SOURCE, XA_DATA_SOURCE, JDBC_DRIVER],
  check: (own) => sharedNameFault(own, [DATA_SOURCE.type, XA_DATA_SOURCE.type]),
  schema: SCHEMA,
  order: ['datasources', 'datasource', 'xa-datasource', 'drivers', 'driver'],
});

function property(type: string, path: string): ResourceDefinition {
  return {
    type,
    description: 'A property for the driver.',
    attributes: { value: text('The value.', { min: 0, readOnly: true, xml: OWN_TEXT }) },
    xml: { path },
  };
}
