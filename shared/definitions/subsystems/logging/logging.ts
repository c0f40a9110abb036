import type { ResourceDefinition } from '../../../model/definition.ts';
import type { SubsystemSchema } from '../../../xml/mapping.ts';
import { truth } from '../../attributes.ts';
import { subsystem } from '../subsystem.ts';
import { FILTER, FORMATTERS } from './formatters.ts';
import { HANDLERS } from './handlers.ts';
import { LOGGER, ROOT_LOGGER } from './loggers.ts';
import { referenceFault } from './references.ts';

const SCHEMA: SubsystemSchema = {
  urn: 'urn:jboss:domain:logging',
  versions: [
    [1, '1.0'],
    [1.1, '1.1'],
    [1.4, '1.2'],
    [1.6, '1.4'],
    [2, '2.0'],
    [3, '3.0'],
    [7, '5.0'],
    [8, '6.0'],
    [14, '8.0'],
  ],
  typesSince: {
    'custom-handler': 1.1,
    'logging-profile': 1.2,
    'syslog-handler': 1.2,
    'pattern-formatter': 1.4,
    'custom-formatter': 1.4,
    'periodic-size-rotating-file-handler': 1.5,
    'json-formatter': 5,
    'xml-formatter': 5,
    'socket-handler': 6,
    filter: 8,
  },
  attributesSince: {
    enabled: 1.2,
    'filter-spec': 1.2,
    'rotate-on-boot': 1.3,
    'add-logging-api-dependencies': 1.4,
    'named-formatter': 1.4,
    'size-rotating-file-handler.suffix': 1.5,
    'use-deployment-logging-config': 1.5,
    'syslog-handler.named-formatter': 7,
  },
};

const CONTENTS = [...HANDLERS, LOGGER, ROOT_LOGGER, ...FORMATTERS, FILTER];
const ORDER = [...HANDLERS.map(({ type }) => type), 'logger', 'root-logger', 'formatter', 'filter'];

const LOGGING_PROFILE: ResourceDefinition = {
  type: 'logging-profile',
  description: 'Separate logging settings, which a deployment may choose.',
  attributes: {},
  children: CONTENTS,
  check: referenceFault,
  xml: { path: 'logging-profiles/logging-profile', order: ORDER },
};

export const LOGGING = subsystem({
  name: 'logging',
  description:
    "What servers log, and where. The root logger sets LOG_LEVEL, and its file a server's rotation.",
  extension: 'org.jboss.as.logging',
  attributes: {
    'add-logging-api-dependencies': truth("Whether deployments get WildFly's logging libraries.", {
      default: true,
      xml: 'add-logging-api-dependencies/@value',
    }),
    'use-deployment-logging-config': truth("Whether a deployment's own logging settings count.", {
      default: true,
      xml: 'use-deployment-logging-config/@value',
    }),
  },
  children: [...CONTENTS, LOGGING_PROFILE],
  check: referenceFault,
  schema: SCHEMA,
  order: ['add-logging-api-dependencies', 'use-deployment-logging-config', ...ORDER, 'logging-profiles'],
});
