import { REMOVE } from '../../../engine/writes.ts';
import type { ResourceDefinition } from '../../../model/definition.ts';
import { ownName, truth } from '../../attributes.ts';
import { replacing } from '../operations.ts';
import { FILTER_SPEC, handlerNames, LEVEL } from './attributes.ts';
import { CHANGE_LEVEL, handlerOperations } from './operations.ts';

const ATTRIBUTES = { level: LEVEL, 'filter-spec': FILTER_SPEC, handlers: handlerNames('handlers') };
const ORDER = ['level', 'filter', 'filter-spec', 'handlers'];

export const ROOT_LOGGER: ResourceDefinition = {
  type: 'root-logger',
  name: 'ROOT',
  description: 'The logger for all that has none of its own. Its level is LOG_LEVEL for a process.',
  attributes: ATTRIBUTES,
  operations: {
    'change-root-log-level': CHANGE_LEVEL,
    ...handlerOperations('handlers', 'root-logger-assign-handler', 'root-logger-unassign-handler'),
    'set-root-logger': replacing('Sets all its attributes.', ATTRIBUTES),
    'remove-root-logger': REMOVE,
  },
  xml: { path: 'root-logger', order: ORDER },
};

export const LOGGER: ResourceDefinition = {
  type: 'logger',
  description: 'The logger for one category and those below it.',
  attributes: {
    ...ATTRIBUTES,
    category: ownName('The category, such as a package.'),
    'use-parent-handlers': truth('Whether its messages also go to the logger above.', { default: true }),
  },
  operations: {
    'change-log-level': CHANGE_LEVEL,
    ...handlerOperations('handlers', 'assign-handler', 'unassign-handler'),
  },
  xml: { path: 'logger', key: 'category', order: ORDER },
};
