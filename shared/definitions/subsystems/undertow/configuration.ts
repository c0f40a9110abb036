import type { ResourceDefinition } from '../../../model/definition.ts';
import { separated } from '../../../xml/text-codecs.ts';
import { integer, text, truth } from '../../attributes.ts';
import { type Attributes, long } from '../attributes.ts';
import { sharedNameFault } from '../names.ts';

const FILTER_KINDS = [
  filter('request-limit', 'Limits the requests at a time.', {
    'max-concurrent-requests': integer('The most requests.', { required: true, min: 1 }),
    'queue-size': integer('How many more may wait.', { default: 0, min: 0 }),
  }),
  filter('response-header', 'Adds a header to each answer.', {
    'header-name': text('Its name.', { required: true }),
    'header-value': text('Its value.', { required: true }),
  }),
  filter('gzip', 'Compresses answers.', {}),
  filter('expression-filter', "Does what an expression in Undertow's language says.", {
    expression: text('The expression.', { required: true }),
    module: text('The module with the handlers that it names.'),
  }),
  filter('rewrite', 'Sends requests elsewhere.', {
    target: text('Where they go.', { required: true }),
    redirect: truth('Whether the client is told to go there.', { default: false }),
  }),
];

export const FILTERS: ResourceDefinition = {
  type: 'configuration',
  name: 'filter',
  description: 'The filters that hosts and locations refer to.',
  fixed: true,
  attributes: {},
  children: FILTER_KINDS,
  check: (own) =>
    sharedNameFault(
      own,
      FILTER_KINDS.map(({ type }) => type),
    ),
  xml: {
    path: '',
    order: [
      'request-limit',
      'response-header',
      'gzip',
      'error-page',
      'mod-cluster',
      'filter',
      'expression-filter',
      'rewrite',
    ],
  },
};

const FILE_HANDLER: ResourceDefinition = {
  type: 'file',
  description: 'Serves a folder.',
  attributes: {
    path: text('The folder.', { required: true }),
    'cache-buffer-size': long('The bytes in a buffer of its cache.', { default: 1024n }),
    'cache-buffers': long('The buffers in its cache.', { default: 1024n }),
    'case-sensitive': truth('Whether case counts in names.', { default: true }),
    'directory-listing': truth('Whether folders are listed.', { default: false }),
    'follow-symlink': truth('Whether links are followed.', { default: false }),
    'safe-symlink-paths': {
      type: 'LIST',
      description: 'Where links may lead.',
      expressions: true,
      items: text('A path.'),
      xml: separated('@safe-symlink-paths', ' '),
    },
  },
  xml: { path: 'handlers/file' },
};

export const HANDLERS: ResourceDefinition = {
  type: 'configuration',
  name: 'handler',
  description: 'The handlers that locations refer to.',
  fixed: true,
  attributes: {},
  children: [FILE_HANDLER],
  xml: { path: '', order: ['file', 'reverse-proxy'] },
};

function filter(type: string, description: string, attributes: Attributes): ResourceDefinition {
  return { type, description, attributes, xml: { path: `filters/${type}` } };
}
