import type { ResourceDefinition } from '../../model/definition.ts';
import { valueList } from '../../xml/codecs.ts';
import { integer, ownName, port, text, truth, word } from '../attributes.ts';
import { subsystem } from './subsystem.ts';

const CONNECTOR: ResourceDefinition = {
  type: 'connector',
  description: 'A port that the web server listens on.',
  attributes: {
    name: ownName('The name of the connector.'),
    protocol: text('HTTP/1.1, AJP/1.3 or a class.', { required: true }),
    scheme: text('The scheme of its URLs.', { default: 'http' }),
    'socket-binding': word('Its address and port.', { required: true }),
    enabled: truth('Whether it listens.', { default: true }),
    'enable-lookups': truth("Whether a client's name is looked up.", { default: false }),
    secure: truth('Whether its requests count as secure.', { default: false }),
    'proxy-name': text('The host that clients see.'),
    'proxy-port': port('The port that clients see.'),
    'proxy-binding': word('The socket binding that clients see.'),
    'redirect-port': port('Where a request goes that must be secure.', { default: 443 }),
    'redirect-binding': word('The socket binding for a request that must be secure.'),
    'max-post-size': integer('The most bytes of a form.', { default: 2097152 }),
    'max-save-post-size': integer('The most bytes of a form that are kept during a login.', {
      default: 4096,
    }),
    'max-connections': integer('The most connections at a time.', { min: 1 }),
    executor: word('The thread pool for its requests.'),
    'virtual-server': {
      type: 'LIST',
      description: 'The only virtual servers that it serves.',
      items: word('The name of a virtual server.'),
      xml: valueList('virtual-server', 'name'),
    },
  },
  xml: { path: 'connector', order: ['ssl', 'virtual-server'] },
};

const VIRTUAL_SERVER: ResourceDefinition = {
  type: 'virtual-server',
  description: 'A site, which requests reach by its host names.',
  attributes: {
    name: ownName('The name of the virtual server.'),
    alias: {
      type: 'LIST',
      description: 'Its host names.',
      items: text('A host name.'),
      xml: valueList('alias', 'name'),
    },
    'enable-welcome-root': truth('Whether / shows the welcome page.', { default: false }),
    'default-web-module': text('The deployment at /.', { default: 'ROOT.war' }),
  },
  xml: { path: 'virtual-server', order: ['alias', 'access-log', 'rewrite', 'sso'] },
};

export const WEB = subsystem({
  name: 'web',
  description: 'The web server of AS 7 and EAP 6.',
  extension: 'org.jboss.as.web',
  attributes: {
    'default-virtual-server': text('The site for requests that match no other.', { default: 'default-host' }),
    'instance-id': text("The server's name for a load balancer."),
    native: truth('Whether the native connectors are used.', { default: true }),
  },
  children: [CONNECTOR, VIRTUAL_SERVER],
  schema: {
    urn: 'urn:jboss:domain:web',
    versions: [
      [1, '1.0'],
      [1.1, '1.1'],
    ],
  },
  order: ['configuration', 'connector', 'virtual-server', 'valve'],
});
