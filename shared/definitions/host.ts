import type { ResourceDefinition } from '../model/definition.ts';
import { CLEAN_UP_OPERATIONS } from '../operations/clean-up.ts';
import { HOST_ATTRIBUTES } from '../operations/controller.ts';
import { HOST_LIFECYCLE } from '../operations/lifecycle.ts';
import { NAMESPACE_OPERATIONS } from '../operations/namespaces.ts';
import { SERVER } from '../operations/server-view.ts';
import { field } from '../values/value.ts';
import { text, truth, word } from './attributes.ts';
import { DISCOVERY_OPTIONS, DOMAIN_CONTROLLER, ROLE_OPERATIONS } from './domain-controller.ts';
import { EXTENSION } from './extension.ts';
import { folderNameFault } from './folder-name.ts';
import { foreignSubsystem } from './foreign-subsystem.ts';
import { IGNORED_RESOURCES, ignoringMasterFault } from './ignored-resources.ts';
import { INTERFACE } from './interface.ts';
import { HOST_JVM } from './jvm.ts';
import { MANAGEMENT } from './management.ts';
import { NAMESPACE_ATTRIBUTES } from './namespaces.ts';
import { HOST_PATH } from './path.ts';
import { SERVER_CONFIG } from './server-config.ts';
import { HOST_SOCKET_BINDING_GROUP } from './socket-binding-group.ts';
import { SYSTEM_PROPERTY } from './system-property.ts';
import { HISTORY_OPERATIONS } from '../operations/history.ts';
import { HOST_CONTROL } from '../operations/host-control.ts';
import { HOST_VIEWS } from '../operations/host-view.ts';
import { METRICS_OPERATIONS } from '../operations/host-view/metrics.ts';
import { HOST_INQUIRIES } from '../operations/inquiries.ts';

/** A host below the domain's root, and the root of `host.xml`. */
export const HOST: ResourceDefinition = {
  type: 'host',
  description: 'A host controller and its servers.',
  fixed: true,
  attributes: {
    ...HOST_ATTRIBUTES,
    ...NAMESPACE_ATTRIBUTES,
    'domain-organization': word('Who runs the domain.', {
      runtime: true,
      read: ({ tree }) => field(tree.attributes, 'domain-organization'),
    }),
    name: word("The host's name in the domain. Without one it is jboss.host.name.", {
      restart: 'host',
      check: (name) => (typeof name === 'string' ? folderNameFault(name) : undefined),
    }),
    organization: word('Who runs the host.'),
    'domain-controller': DOMAIN_CONTROLLER,
    standalone: truth("Whether its one server has the controller's own folders.", {
      hidden: true,
      xml: false,
    }),
    'directory-grouping': text(
      'Whether folders are servers/NAME/log (by-server) or log/servers/NAME (by-type).',
      {
        default: 'by-server',
        allowed: ['by-type', 'by-server'],
        restart: 'server',
        xml: 'servers/@directory-grouping',
      },
    ),
  },
  children: [
    EXTENSION,
    SYSTEM_PROPERTY,
    HOST_PATH,
    MANAGEMENT,
    IGNORED_RESOURCES,
    DISCOVERY_OPTIONS,
    INTERFACE,
    HOST_JVM,
    SERVER_CONFIG,
    SERVER,
    HOST_SOCKET_BINDING_GROUP,
    ...HOST_VIEWS,
    foreignSubsystem('profile/subsystem'),
  ],
  operations: {
    ...HOST_LIFECYCLE,
    ...HOST_CONTROL,
    ...CLEAN_UP_OPERATIONS,
    ...NAMESPACE_OPERATIONS,
    ...HOST_INQUIRIES,
    ...HISTORY_OPERATIONS,
    ...METRICS_OPERATIONS,
    ...ROLE_OPERATIONS,
  },
  check: ignoringMasterFault,
  xml: {
    path: 'host',
    file: true,
    order: [
      'extensions',
      'system-properties',
      'paths',
      'vault',
      'management',
      'domain-controller',
      'interfaces',
      'jvms',
      'servers',
      'profile',
      'socket-binding-group',
    ],
    required: ['domain-controller', 'local', 'remote'],
  },
};
