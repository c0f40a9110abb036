import type { AttributeDefinition, ResourceDefinition } from '../../../model/definition.ts';
import type { Value } from '../../../values/value.ts';
import { objectAt, pairs } from '../../../xml/codecs.ts';
import { integer, ownName, text, truth, word } from '../../attributes.ts';
import { type Attributes, properties } from '../attributes.ts';
import { type Operations, SWITCHES } from '../operations.ts';
import {
  customClass,
  DEFAULT_PATTERN,
  ENABLED,
  ENCODING,
  FILTER_SPEC,
  FLUSHING,
  handlerNames,
  LEVEL,
} from './attributes.ts';
import { NETWORK_HANDLERS } from './network-handlers.ts';
import { CHANGE_LEVEL, changeFile, handlerOperations, updateProperties } from './operations.ts';

/** What a handler that rotates by size does unless it says otherwise. */
export const ROTATION = { size: '2m', backups: 1 };

const ORDER = [
  ...['level', 'encoding', 'filter', 'filter-spec', 'formatter', 'target', 'file', 'rotate-size'],
  ...['max-backup-index', 'suffix', 'append', 'properties', 'queue-length', 'overflow-action', 'subhandlers'],
];

const FORMATTING: Attributes = {
  encoding: ENCODING,
  formatter: text('The pattern of a line.', {
    default: DEFAULT_PATTERN,
    alternatives: ['named-formatter'],
    xml: 'formatter/pattern-formatter/@pattern',
  }),
  'named-formatter': word('The formatter of a line.', {
    alternatives: ['formatter'],
    xml: 'formatter/named-formatter/@name',
  }),
};

const FILE: AttributeDefinition = {
  type: 'OBJECT',
  description: 'The file.',
  required: true,
  fields: {
    'relative-to': word('The named path that it lies in.'),
    path: text('Its path.', { required: true }),
  },
  xml: objectAt('file', ['relative-to', 'path']),
};

const BY_SIZE: Attributes = {
  'rotate-size': text('The size at which the file is rotated.', {
    default: ROTATION.size,
    check: sizeFault,
    xml: 'rotate-size/@value',
  }),
  'max-backup-index': integer('How many full files are kept.', {
    default: ROTATION.backups,
    min: 1,
    xml: 'max-backup-index/@value',
  }),
  'rotate-on-boot': truth('Whether a start begins a new file.', {
    default: false,
    noEffect: "A process's output is rotated only when it is full.",
    worksOnWildFly: true,
  }),
};

const SUFFIX = text('The pattern of the date in the name of a full file.', {
  check: suffixFault,
  noEffect: "A process's output is rotated by size and never by date, into numbered files.",
  worksOnWildFly: true,
  xml: 'suffix/@value',
});

export const FILE_HANDLERS: readonly ResourceDefinition[] = [
  fileHandler('file-handler', 'Writes to a file.', {}),
  fileHandler('periodic-rotating-file-handler', 'Writes to a file for each period.', {
    suffix: { ...SUFFIX, required: true },
  }),
  fileHandler('periodic-size-rotating-file-handler', 'Writes to files of a limited size for each period.', {
    ...BY_SIZE,
    suffix: { ...SUFFIX, required: true },
  }),
  fileHandler('size-rotating-file-handler', 'Writes to files of a limited size.', {
    ...BY_SIZE,
    suffix: { ...SUFFIX, check: undefined },
  }),
];

export const HANDLERS: readonly ResourceDefinition[] = [
  handler('console-handler', 'Writes to the console.', {
    ...FORMATTING,
    autoflush: FLUSHING,
    target: text('The stream.', {
      default: 'System.out',
      allowed: ['console', 'System.out', 'System.err'],
      xml: 'target/@name',
    }),
  }),
  ...FILE_HANDLERS,
  handler(
    'async-handler',
    'Queues messages for other handlers.',
    {
      'queue-length': integer('How many messages may wait.', {
        required: true,
        min: 1,
        xml: 'queue-length/@value',
      }),
      'overflow-action': text('What happens when the queue is full.', {
        default: 'BLOCK',
        allowed: ['BLOCK', 'DISCARD'],
        xml: 'overflow-action/@value',
      }),
      subhandlers: handlerNames('subhandlers'),
    },
    handlerOperations('subhandlers', 'assign-subhandler', 'unassign-subhandler'),
  ),
  handler('custom-handler', 'Hands messages to a Java class.', {
    ...FORMATTING,
    ...customClass(),
    properties: properties('Settings for the class.', pairs('properties/property')),
  }),
  ...NETWORK_HANDLERS,
];

function fileHandler(type: string, description: string, rotation: Attributes): ResourceDefinition {
  const append = truth('Whether a start keeps what the file has.', { default: true, xml: 'append/@value' });
  return handler(
    type,
    description,
    { ...FORMATTING, autoflush: FLUSHING, file: FILE, append, ...rotation },
    { 'change-file': changeFile(FILE) },
  );
}

function handler(
  type: string,
  description: string,
  own: Attributes,
  operations: Operations = {},
): ResourceDefinition {
  const attributes = {
    name: ownName('The name that loggers refer to.'),
    enabled: ENABLED,
    level: LEVEL,
    'filter-spec': FILTER_SPEC,
    ...own,
  };
  return {
    type,
    description,
    attributes,
    operations: {
      ...SWITCHES,
      'change-log-level': CHANGE_LEVEL,
      'update-properties': updateProperties(attributes),
      ...operations,
    },
    xml: { path: type, order: ORDER },
  };
}

function sizeFault(value: Value): string | undefined {
  return typeof value === 'string' && /^0*[1-9]\d*[bkmgt]?$/i.test(value)
    ? undefined
    : 'it must be a size such as 512k or 10m';
}

function suffixFault(value: Value): string | undefined {
  const letters = typeof value === 'string' ? value.replace(/\.(gz|zip)$/i, '').replace(/'[^']*'/g, '') : '';
  if (/[sS]/.test(letters)) return 'a period cannot be shorter than a minute';
  return /[^\P{L}GyYMLwWDdFEuaHkKhmzZX]/u.test(letters)
    ? 'it must be a date pattern such as .yyyy-MM-dd'
    : undefined;
}
