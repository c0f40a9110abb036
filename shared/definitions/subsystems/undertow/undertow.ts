import type { ResourceDefinition } from '../../../model/definition.ts';
import { Expression } from '../../../values/value.ts';
import { separated } from '../../../xml/text-codecs.ts';
import { integer, text, truth, word } from '../../attributes.ts';
import { FILTERS, HANDLERS } from './configuration.ts';
import { LISTENERS } from './listeners.ts';
import { referenceFault } from './references.ts';
import { subsystem } from '../subsystem.ts';

const LISTENER_TYPES = LISTENERS.map(({ type }) => type);

const FILTER_REF: ResourceDefinition = {
  type: 'filter-ref',
  description: 'Applies the filter of this name.',
  attributes: {
    predicate: text('The requests that it applies to.'),
    priority: integer('Its place among the filters.', { default: 1, min: 1 }),
  },
  xml: { path: 'filter-ref' },
};

const LOCATION: ResourceDefinition = {
  type: 'location',
  description: 'A path that a handler serves.',
  attributes: { handler: word('The handler.', { required: true }) },
  children: [FILTER_REF],
  xml: { path: 'location' },
};

const ACCESS_LOG: ResourceDefinition = {
  type: 'setting',
  name: 'access-log',
  description: 'A file with a line for each request.',
  attributes: {
    pattern: word('What a line says.', { default: 'common' }),
    extended: truth("Whether the pattern is in the W3C's extended format.", { default: false }),
    predicate: text('The requests that are logged.'),
    directory: text('The folder.', { default: new Expression('${jboss.server.log.dir}') }),
    'relative-to': text('The named path that the folder lies in.'),
    prefix: text("The start of the file's name.", { default: 'access_log.' }),
    suffix: text("The end of the file's name.", { default: 'log' }),
    rotate: truth('Whether each day has a file of its own.', { default: true }),
    'use-server-log': truth("Whether the lines go to the server's log instead.", { default: false }),
    worker: word('The threads that write it.', { default: 'default' }),
  },
  xml: { path: 'access-log' },
};

const HOST: ResourceDefinition = {
  type: 'host',
  description: 'A site, which requests reach by its host names.',
  attributes: {
    alias: {
      type: 'LIST',
      description: 'Its host names.',
      expressions: true,
      items: text('A host name.'),
      xml: separated('@alias', ','),
    },
    'default-web-module': word('The deployment at /.', { default: 'ROOT.war' }),
    'default-response-code': integer('The status for a path that nothing serves.', {
      default: 404,
      min: 400,
      max: 599,
    }),
    'disable-console-redirect': truth('Whether /console is left alone.', { default: false }),
    'queue-requests-on-start': truth('Whether requests wait while the server starts.'),
  },
  children: [LOCATION, ACCESS_LOG, FILTER_REF],
  xml: {
    path: 'host',
    order: ['location', 'access-log', 'console-access-log', 'filter-ref', 'single-sign-on', 'http-invoker'],
  },
};

const SERVER: ResourceDefinition = {
  type: 'server',
  description: 'Listeners, and the sites that they serve.',
  attributes: {
    'default-host': text('The site for requests that match no other.', { default: 'default-host' }),
    'servlet-container': word('The container of its deployments.', { default: 'default' }),
  },
  children: [...LISTENERS, HOST],
  xml: { path: 'server', order: [...LISTENER_TYPES, 'host'] },
};

const BYTE_BUFFER_POOL: ResourceDefinition = {
  type: 'byte-buffer-pool',
  description: 'Buffers for listeners.',
  attributes: {
    direct: truth('Whether they lie outside the heap.'),
    'buffer-size': integer('The bytes in each.', { min: 0 }),
    'max-pool-size': integer('The most that are kept.', { min: 0 }),
    'thread-local-cache-size': integer('How many each thread keeps.', { default: 12, min: 0 }),
    'leak-detection-percent': integer('The share that is watched for leaks.', { default: 0, min: 0 }),
  },
  xml: { path: 'byte-buffer-pool' },
};

const BUFFER_CACHE: ResourceDefinition = {
  type: 'buffer-cache',
  description: 'A cache for static files.',
  attributes: {
    'buffer-size': integer('The bytes in a buffer.', { default: 1024, min: 0 }),
    'buffers-per-region': integer('The buffers in a region.', { default: 1024, min: 0 }),
    'max-regions': integer('The most regions.', { default: 10, min: 0 }),
  },
  xml: { path: 'buffer-cache' },
};

export const UNDERTOW = subsystem({
  name: 'undertow',
  description: "WildFly's web server. Its servlet containers are kept as XML.",
  extension: 'org.wildfly.extension.undertow',
  attributes: {
    'default-server': word('The server for deployments that name none.', { default: 'default-server' }),
    'default-virtual-host': word('The site for deployments that name none.', { default: 'default-host' }),
    'default-servlet-container': word('The container for deployments that name none.', {
      default: 'default',
    }),
    'default-security-domain': text('The security domain for deployments that name none.', {
      default: 'other',
    }),
    'instance-id': text("The server's name for a load balancer.", {
      default: new Expression('${jboss.node.name}'),
    }),
    'obfuscate-session-route': truth('Whether that name is hashed in cookies.', { default: false }),
    'statistics-enabled': truth('Whether requests are counted.', { default: false }),
  },
  children: [BYTE_BUFFER_POOL, BUFFER_CACHE, SERVER, HANDLERS, FILTERS],
  check: referenceFault,
  schema: {
    urn: 'urn:jboss:domain:undertow',
    versions: [
      [2, '1.0'],
      [3, '2.0'],
      [4, '3.0'],
      [5, '4.0'],
      [7, '6.0'],
      [10, '8.0'],
      [16, '12.0'],
      [20, '13.0'],
    ],
    typesSince: { 'byte-buffer-pool': 6 },
    attributesSince: {
      'enable-http2': 2,
      'require-host-http11': 4,
      'rfc6265-cookie-validation': 4,
      'ssl-context': 4,
      'allow-unescaped-characters-in-url': 6,
      'proxy-protocol': 6,
      'queue-requests-on-start': 6,
      'obfuscate-session-route': 12,
      'allowed-request-attributes-pattern': 14,
    },
  },
  order: [
    'byte-buffer-pool',
    'buffer-cache',
    'server',
    'servlet-container',
    'handlers',
    'filters',
    'application-security-domains',
  ],
});
