import type { ResourceDefinition } from '../../../model/definition.ts';
import { objectAt, pairs } from '../../../xml/codecs.ts';
import { demanded } from '../../../xml/text-codecs.ts';
import { text, truth } from '../../attributes.ts';
import { type Attributes, properties } from '../attributes.ts';
import { customClass, DEFAULT_PATTERN } from './attributes.ts';

const KEYS = [
  ...['exception', 'exception-caused-by', 'exception-circular-reference', 'exception-frame'],
  ...['exception-frame-class', 'exception-frame-line', 'exception-frame-method', 'exception-frames'],
  ...['exception-message', 'exception-reference-id', 'exception-suppressed', 'exception-type', 'host-name'],
  ...['level', 'logger-class-name', 'logger-name', 'mdc', 'message', 'ndc', 'process-id', 'process-name'],
  ...['record', 'sequence', 'source-class-name', 'source-file-name', 'source-line-number'],
  ...['source-method-name', 'source-module-name', 'source-module-version', 'stack-trace', 'thread-id'],
  ...['thread-name', 'timestamp'],
];

export const FORMATTERS: readonly ResourceDefinition[] = [
  formatter('pattern-formatter', 'Formats a message as a line.', {
    pattern: text('The pattern.', {
      default: DEFAULT_PATTERN,
      xml: demanded('pattern-formatter/@pattern', DEFAULT_PATTERN),
    }),
    'color-map': text('A colour for each level.', { xml: 'pattern-formatter/@color-map' }),
  }),
  formatter('json-formatter', 'Formats a message as JSON.', structured('json-formatter')),
  formatter('xml-formatter', 'Formats a message as XML.', {
    ...structured('xml-formatter'),
    'print-namespace': truth('Whether a record names its namespace.', {
      default: false,
      xml: 'xml-formatter/@print-namespace',
    }),
    'namespace-uri': text('The namespace of a record.', { xml: 'xml-formatter/@namespace-uri' }),
  }),
  formatter('custom-formatter', 'Formats a message with a Java class.', {
    ...customClass('custom-formatter/'),
    properties: properties('Settings for the class.', pairs('custom-formatter/properties/property')),
  }),
];

export const FILTER: ResourceDefinition = {
  type: 'filter',
  description: 'Picks messages with a Java class.',
  attributes: {
    ...customClass(),
    'constructor-properties': properties(
      'Arguments for its constructor.',
      pairs('constructor-properties/property'),
    ),
    properties: properties('Settings for the class.', pairs('properties/property')),
  },
  xml: { path: 'filter', order: ['constructor-properties', 'properties'] },
};

function formatter(type: string, description: string, attributes: Attributes): ResourceDefinition {
  const order = ['exception-output-type', 'record-delimiter', 'key-overrides', 'meta-data'];
  return { type, description, attributes, xml: { path: 'formatter', having: type, required: [type], order } };
}

function structured(at: string): Attributes {
  return {
    'date-format': text('The pattern of the time.', { xml: `${at}/@date-format` }),
    'pretty-print': truth('Whether a record is indented.', { default: false, xml: `${at}/@pretty-print` }),
    'print-details': truth('Whether a record names the code that logged it.', {
      default: false,
      xml: `${at}/@print-details`,
    }),
    'zone-id': text('The time zone.', { xml: `${at}/@zone-id` }),
    'exception-output-type': text('How an exception is shown.', {
      default: 'detailed',
      allowed: ['detailed', 'formatted', 'detailed-and-formatted'],
      xml: `${at}/exception-output-type/@value`,
    }),
    'record-delimiter': text('What ends a record.', {
      default: '\n',
      min: 0,
      xml: `${at}/record-delimiter/@value`,
    }),
    'key-overrides': {
      type: 'OBJECT',
      description: 'Other names for the keys of a record.',
      fields: Object.fromEntries(KEYS.map((key) => [key, text('The name to use for this key.')])),
      xml: objectAt(`${at}/key-overrides`, KEYS),
    },
    'meta-data': properties('What each record has besides.', pairs(`${at}/meta-data/property`), {
      expressions: false,
    }),
  };
}
