import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { objectAt } from '../xml/codecs.ts';
import { port, restarting, text, truth, word } from './attributes.ts';
import { SECURITY_REALM } from './security-realm.ts';

const NO_REMOTING = 'Reeve does not speak JBoss Remoting.';
const NO_TLS = 'Reeve has no TLS, and does not start while this is set.';

const PORT = port('The port to listen on.', { xml: ['socket/@port', '@port'] });

const HTTP_UPGRADE = {
  enabled: truth('Has no effect: every management port takes slaves and the CLI.', { default: false }),
  'sasl-authentication-factory': word('The Elytron factory that admits slaves and the CLI.'),
};

const HTTP_INTERFACE = managementInterface(
  'http-interface',
  'The management port, for HTTP and gRPC alike.',
  {
    'http-authentication-factory': word('The Elytron factory whose realm has the accounts.'),
    'http-upgrade': {
      type: 'OBJECT',
      description: 'How slaves and the CLI are admitted.',
      fields: HTTP_UPGRADE,
      xml: objectAt('http-upgrade', Object.keys(HTTP_UPGRADE)),
    },
    'http-upgrade-enabled': truth('The older form of http-upgrade.', {
      noEffect: 'Every management port takes slaves and the CLI.',
    }),
    'console-enabled': truth('Whether the web console is served.', {
      default: true,
      noEffect: 'No console is served.',
    }),
    'secure-port': port('The port for HTTPS.', {
      xml: ['socket/@secure-port', '@secure-port'],
      noEffect: NO_TLS,
    }),
    'secure-interface': word('The interface for HTTPS.', {
      xml: 'socket/@secure-interface',
      noEffect: 'Reeve has no TLS.',
    }),
  },
);

const NATIVE_INTERFACE = managementInterface(
  'native-interface',
  'A second management port, as older files have it.',
  {
    port: { ...PORT, required: true },
    'sasl-authentication-factory': word('The Elytron factory whose realm has the accounts.'),
  },
);

export const MANAGEMENT: ResourceDefinition = {
  type: 'core-service',
  name: 'management',
  description: "This host's management ports, and who may use them.",
  fixed: true,
  attributes: {},
  children: [SECURITY_REALM, NATIVE_INTERFACE, HTTP_INTERFACE],
  xml: {
    path: '',
    order: [
      'configuration-changes',
      'identity',
      'security-realms',
      'outbound-connections',
      'audit-log',
      'management-interfaces',
      'native-interface',
      'http-interface',
    ],
    required: ['management', 'management-interfaces'],
  },
};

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
        xml: ['socket/@interface', '@interface'],
      }),
      port: PORT,
      'security-realm': word('The security realm with the accounts.'),
      'ssl-context': word('The Elytron context for TLS.', { noEffect: NO_TLS }),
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
