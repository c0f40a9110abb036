import type { ResourceDefinition } from '../../model/definition.ts';
import { childrenOf } from '../../model/resource.ts';
import { CLEAN_UP_OPERATIONS } from '../../operations/clean-up.ts';
import { ROOT_ATTRIBUTES, ROOT_OPERATIONS } from '../../operations/controller.ts';
import { HISTORY_OPERATIONS } from '../../operations/history.ts';
import { RESOLVE_INTERNET_ADDRESS } from '../../operations/inquiries/resolving.ts';
import { VALIDATE_ADDRESS, VALIDATE_OPERATION } from '../../operations/inquiries/validating.ts';
import { REPLACING } from '../../operations/standalone/deployments.ts';
import { STANDALONE_LIFECYCLE, STATE_ATTRIBUTES } from '../../operations/standalone/lifecycle.ts';
import { UPLOAD_OPERATIONS } from '../../operations/uploads.ts';
import { port, text, word } from '../attributes.ts';
import { EXTENSION } from '../extension.ts';
import { INTERFACE } from '../interface.ts';
import { NAMESPACE_ATTRIBUTES } from '../namespaces.ts';
import { HOST_PATH } from '../path.ts';
import { PROFILE } from '../profile.ts';
import { SOCKET_BINDING_GROUP } from '../socket-binding-group.ts';
import { SYSTEM_PROPERTY } from '../system-property.ts';
import { STANDALONE_DEPLOYMENT, STANDALONE_OVERLAYS } from './deployment.ts';
import { STANDALONE_MANAGEMENT } from './management.ts';
import { SCANNER_SUBSYSTEM } from './scanner.ts';

const PROPERTY: ResourceDefinition = {
  ...SYSTEM_PROPERTY,
  description: 'A property for the server and for expressions.',
  attributes: without(SYSTEM_PROPERTY.attributes, 'boot-time'),
};

const SOCKETS: ResourceDefinition = {
  ...SOCKET_BINDING_GROUP,
  description: "The server's ports.",
  attributes: {
    ...without(SOCKET_BINDING_GROUP.attributes, 'includes'),
    'port-offset': port('Added to every port that is not fixed.', {
      default: 0,
      min: -65535,
      restart: 'server',
    }),
  },
  xml: { path: 'socket-binding-group', order: ['socket-binding', 'outbound-socket-binding'] },
};

const SUBSYSTEMS = [SCANNER_SUBSYSTEM, ...(PROFILE.children ?? [])].map((subsystem): ResourceDefinition => ({
  ...subsystem,
  xml: { ...subsystem.xml, path: 'profile/subsystem' },
}));

/** The root of a standalone server's model, and of `standalone.xml`. */
export const STANDALONE: ResourceDefinition = {
  type: 'standalone',
  description: 'A standalone server.',
  fixed: true,
  attributes: {
    ...without(ROOT_ATTRIBUTES, 'local-host-name'),
    ...STATE_ATTRIBUTES,
    ...NAMESPACE_ATTRIBUTES,
    name: text("The server's name. Without one it is jboss.server.name, else the machine's.", {
      restart: 'host',
    }),
    organization: word('Who runs the server.'),
    'profile-name': word('The name of the profile, as the oldest files have it.', { xml: 'profile/@name' }),
  },
  children: [
    EXTENSION,
    PROPERTY,
    { ...HOST_PATH, operations: {} },
    STANDALONE_MANAGEMENT,
    ...SUBSYSTEMS,
    INTERFACE,
    SOCKETS,
    STANDALONE_DEPLOYMENT,
    ...STANDALONE_OVERLAYS,
  ],
  operations: {
    ...ROOT_OPERATIONS,
    ...STANDALONE_LIFECYCLE,
    ...REPLACING,
    ...HISTORY_OPERATIONS,
    ...UPLOAD_OPERATIONS,
    ...CLEAN_UP_OPERATIONS,
    'resolve-internet-address': RESOLVE_INTERNET_ADDRESS,
    'validate-address': VALIDATE_ADDRESS,
    'validate-operation': VALIDATE_OPERATION,
  },
  check: (server) =>
    childrenOf(server, SOCKETS.type).size > 1 ? 'a server has only one socket binding group' : undefined,
  xml: {
    path: 'server',
    file: true,
    order: [
      'extensions',
      'system-properties',
      'paths',
      'vault',
      'management',
      'profile',
      'interfaces',
      'socket-binding-group',
      'deployments',
      'deployment-overlays',
    ],
  },
};

function without<Item>(all: Readonly<Record<string, Item>>, name: string): Record<string, Item> {
  return Object.fromEntries(Object.entries(all).filter(([each]) => each !== name));
}
