import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { field } from '../values/value.ts';
import { objectAt, objectList, orNull, place } from '../xml/codecs.ts';
import { attributesOf } from '../xml/drafts.ts';
import { elementsAt } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import {
  integer,
  movedSinceFirstSchema,
  port,
  restarting,
  spacedList,
  text,
  truth,
  word,
} from './attributes.ts';

const NO_REMOTING = 'Reeve does not speak JBoss Remoting.';

const PORT = port('The port to listen on.', { xml: movedSinceFirstSchema('socket/@port', '@port') });

const HTTP_UPGRADE = {
  enabled: truth('Has no effect: every management port takes slaves and the CLI.', { default: false }),
  'sasl-authentication-factory': word('The Elytron factory that admits slaves and the CLI.'),
};

const UPGRADE_ELEMENT = objectAt('http-upgrade', Object.keys(HTTP_UPGRADE));
const UPGRADE_ATTRIBUTE = place('@http-upgrade-enabled');

/** Before schema 5.0 there was only an attribute, for `enabled`. */
const UPGRADE_XML: XmlCodec = {
  covers: [...UPGRADE_ELEMENT.covers, ...UPGRADE_ATTRIBUTE.covers],
  read(element) {
    const enabled = UPGRADE_ATTRIBUTE.read(element);
    return UPGRADE_ELEMENT.read(element) ?? (enabled === null ? null : { enabled });
  },
  write(element, value, layout) {
    const isOld = layout.version < 5 && field(value, 'sasl-authentication-factory') === null;
    const edited = UPGRADE_ATTRIBUTE.write(element, isOld ? field(value, 'enabled') : null, layout);
    return UPGRADE_ELEMENT.write(edited, isOld ? null : value, layout);
  },
  saved: orNull,
};

const HEADERS = objectList('header', ['name', 'value']);

const HEADERS_XML: XmlCodec = {
  covers: ['@path', ...HEADERS.covers].map((inner) => `constant-headers/header-mapping/${inner}`),
  read: (element) =>
    orNull(
      elementsAt(element, 'constant-headers/header-mapping').map((mapping) => ({
        ...attributesOf(mapping, ['path']),
        headers: HEADERS.read(mapping),
      })),
    ),
  write: (element) => element,
};

export const HTTP_INTERFACE = managementInterface(
  'http-interface',
  'The management port, for HTTP and gRPC alike.',
  {
    'http-authentication-factory': word('The Elytron factory whose realm has the accounts.'),
    'http-upgrade': {
      type: 'OBJECT',
      description: 'How slaves and the CLI are admitted.',
      fields: HTTP_UPGRADE,
      xml: UPGRADE_XML,
    },
    'http-upgrade-enabled': truth('The older form of http-upgrade.', {
      expressions: false,
      read: ({ resource }) => field(field(resource.attributes, 'http-upgrade'), 'enabled'),
    }),
    'allowed-origins': spacedList('allowed-origins', 'The web pages that may call the HTTP API.', {
      items: text('An origin, such as https://example.com.'),
    }),
    'constant-headers': {
      type: 'LIST',
      description: 'Headers that are added to the answers of HTTP. They can be changed only in the file.',
      readOnly: true,
      xml: HEADERS_XML,
    },
    backlog: limit('How many connections may wait to be accepted.', 50),
    'connection-high-water': limit('At how many connections no more are accepted.', 100),
    'connection-low-water': limit('At how many connections more are accepted again.', 75),
    'no-request-timeout': limit('For how many milliseconds a connection may be idle.', 60000),
    'console-enabled': truth('Whether the web console is served.', {
      default: true,
      noEffect: 'No console is served.',
    }),
    'secure-port': port('A second port, for TLS, to which plain HTTP is redirected.', {
      xml: movedSinceFirstSchema('socket/@secure-port', '@secure-port'),
    }),
    'secure-interface': word('The interface of the secure port, where it has another.', {
      xml: 'socket/@secure-interface',
    }),
  },
);

export const NATIVE_INTERFACE = managementInterface(
  'native-interface',
  'A second management port, as older files have it.',
  {
    port: { ...PORT, required: true },
    'secure-port': port('The port for TLS, in schema 1.0.', { hidden: true }),
    'sasl-authentication-factory': word('The Elytron factory whose realm has the accounts.'),
  },
);

function limit(description: string, standard: number): AttributeDefinition {
  return integer(description, { default: standard, noEffect: 'A management port has limits of its own.' });
}

/** Schema 1.0 has no `<management>` around the interfaces, and no `<socket>` in them. */
function managementInterface(
  name: string,
  description: string,
  further: Readonly<Record<string, AttributeDefinition>>,
): ResourceDefinition {
  return {
    type: 'management-interface',
    name,
    description,
    attributes: restarting('host', {
      interface: text('The interface to listen on.', {
        required: true,
        xml: movedSinceFirstSchema('socket/@interface', '@interface'),
      }),
      port: PORT,
      'security-realm': word('The security realm with the accounts.'),
      'ssl-context': word('The Elytron context for TLS.'),
      'sasl-protocol': text('The protocol name that SASL is told.', {
        default: 'remote',
        noEffect: NO_REMOTING,
      }),
      'server-name': text('The server name that SASL is told.', { noEffect: NO_REMOTING }),
      ...further,
    }),
    xml: {
      path: [`management/management-interfaces/${name}`, `management-interfaces/${name}`],
      order: ['http-upgrade', 'constant-headers', 'socket'],
    },
  };
}
