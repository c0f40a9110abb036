import type { ResourceDefinition } from '../model/definition.ts';
import { SERVER_CONFIG_OPERATIONS, SERVER_LIFECYCLE, SERVER_STATUS } from '../operations/lifecycle.ts';
import {
  integer,
  movedSinceFirstSchema,
  ownName,
  port,
  restarting,
  text,
  truth,
  word,
} from './attributes.ts';
import { folderNameFault } from './folder-name.ts';
import { INTERFACE } from './interface.ts';
import { SERVER_JVM, singleJvmFault } from './jvm.ts';
import { HOST_PATH } from './path.ts';
import { SYSTEM_PROPERTY } from './system-property.ts';

const NOT_SAVED = 'It is not applied, and host.xml has no room to save it. Use launch-command in a jvm.';

const NO_CONNECTION = { noEffect: 'A process has no connection to its host controller.' };

const SSL: ResourceDefinition = {
  type: 'ssl',
  name: 'loopback',
  description: 'TLS from a WildFly server to its own host controller.',
  attributes: {
    'ssl-protocol': text('The protocol.', { default: 'TLS', ...NO_CONNECTION }),
    'trust-manager-algorithm': text('How certificates are checked.', NO_CONNECTION),
    'truststore-type': text("The trust store's format.", NO_CONNECTION),
    'truststore-path': text("The trust store's file.", NO_CONNECTION),
    'truststore-password': text("The trust store's password.", { sensitive: true, ...NO_CONNECTION }),
  },
  xml: { path: 'ssl' },
};

/** The second path is that of schema 1.0. */
const SERVER_INTERFACE: ResourceDefinition = {
  ...INTERFACE,
  xml: { path: ['interfaces/interface', 'interface-specs/interface'] },
};

export const SERVER_CONFIG: ResourceDefinition = {
  type: 'server-config',
  description: 'A server that this host runs.',
  attributes: {
    name: ownName('The name of the server on its host.'),
    ...restarting('server', {
      group: word('Its server group.', { required: true, references: 'server-group' }),
      'socket-binding-group': word("Replaces its group's socket binding group.", {
        references: 'socket-binding-group',
        xml: movedSinceFirstSchema('socket-bindings/@socket-binding-group', 'socket-binding-group/@ref'),
      }),
      'socket-binding-port-offset': port(
        "Added to every port that is not fixed, in place of its group's offset.",
        {
          default: 0,
          min: -65535,
          xml: movedSinceFirstSchema('socket-bindings/@port-offset', 'socket-binding-group/@port-offset'),
        },
      ),
      'socket-binding-default-interface': word('Replaces the default interface of its socket bindings.', {
        xml: 'socket-bindings/@default-interface',
      }),
    }),
    'auto-start': truth('Whether it starts when its host controller does.', { default: true }),
    'update-auto-start-with-server-status': truth('Whether auto-start follows the last start or stop.', {
      expressions: false,
      default: false,
      noEffect: 'Only auto-start decides whether a stopped server starts with its host.',
    }),
    'cpu-affinity': word('The processors to run on.', { noEffect: NOT_SAVED, xml: false }),
    priority: integer('The scheduling priority.', { expressions: false, noEffect: NOT_SAVED, xml: false }),
    status: SERVER_STATUS,
  },
  children: [SERVER_INTERFACE, SERVER_JVM, HOST_PATH, SSL, SYSTEM_PROPERTY],
  operations: { ...SERVER_LIFECYCLE, ...SERVER_CONFIG_OPERATIONS },
  check: (server, address) => folderNameFault(address.at(-1)?.[1] ?? '') ?? singleJvmFault(server),
  xml: {
    path: 'servers/server',
    checkName: folderNameFault,
    order: [
      'paths',
      'system-properties',
      'interface-specs',
      'interfaces',
      'jvm',
      'socket-binding-group',
      'socket-bindings',
      'ssl',
    ],
  },
};
