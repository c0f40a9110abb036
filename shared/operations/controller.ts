import { productVersion } from '../installation.ts';
import type { AttributeDefinition, OperationDefinition, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { HostState } from '../model/scope.ts';
import { DRY_RUN } from './dry-run.ts';
import { NAMESPACE_OPERATIONS } from './namespaces.ts';
import { field, type Value, type ValueType } from '../values/value.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

/** Clients choose their requests by the management version. This is the one of WildFly 39. */
const MANAGEMENT_VERSION = { major: 32, minor: 0, micro: 0 };

const PRODUCT: Attributes = {
  'product-name': computed('STRING', 'The name of this software.', () => 'Reeve'),
  'product-version': computed('STRING', 'The version of this software.', productVersion),
  'release-version': computed('STRING', "The same as 'product-version'.", productVersion),
  'release-codename': computed('STRING', 'Empty, since releases have no names.', () => ''),
  namespaces: computed('OBJECT', "Empty. The file's own declarations stay in the file.", () => []),
  'schema-locations': computed('OBJECT', "Empty. The file's own locations stay in the file.", () => []),
  ...Object.fromEntries(
    Object.entries(MANAGEMENT_VERSION).map(([part, number]) => [
      `management-${part}-version`,
      computed('INT', `The ${part} version of the WildFly management model that is spoken.`, () => number),
    ]),
  ),
};

export const ROOT_ATTRIBUTES: Attributes = {
  ...PRODUCT,
  'launch-type': live('STRING', 'Tells a domain from a standalone server.', () => 'DOMAIN'),
  'process-type': live('STRING', 'The role of the controller that answers.', ({ scope }) =>
    scope.controller.master ? 'Domain Controller' : 'Host Controller',
  ),
  'local-host-name': live(
    'STRING',
    'The host whose controller answers.',
    ({ scope }) => scope.controller.hostName,
  ),
};

export const HOST_ATTRIBUTES: Attributes = {
  ...PRODUCT,
  'host-state': live('STRING', "'running', 'reload-required' or 'stopping'.", stateOf),
  'runtime-configuration-state': live('STRING', "Like 'host-state', with 'ok' for 'running'.", (place) =>
    stateOf(place) === 'running' ? 'ok' : stateOf(place),
  ),
  'server-state': live('STRING', 'Undefined, since a controller is not a server.', () => null),
  'suspend-state': live(
    'STRING',
    'SUSPENDED, since a controller takes no requests for applications.',
    () => 'SUSPENDED',
  ),
  uuid: live(
    'STRING',
    'Tells this host from any other, across restarts.',
    ({ scope }) => scope.control?.uuid ?? null,
  ),
  'domain-organization': live('STRING', 'Who runs the domain.', ({ tree }) =>
    field(tree.attributes, 'domain-organization'),
  ),
  'running-mode': live('STRING', 'NORMAL, or ADMIN_ONLY where no server may start.', ({ scope }) =>
    scope.controller.adminOnly ? 'ADMIN_ONLY' : 'NORMAL',
  ),
  primary: live('BOOLEAN', 'Whether this host is the master.', ({ scope }) => scope.controller.master),
  master: live('BOOLEAN', "The older name of 'primary'.", ({ scope }) => scope.controller.master),
};

export const ROOT_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'dry-run': DRY_RUN,
  ...NAMESPACE_OPERATIONS,
  composite: {
    description: 'Runs several operations as one change, which is kept or dropped as a whole.',
    kind: 'write',
    parameters: {
      steps: {
        type: 'LIST',
        description: 'The operations, in order.',
        required: true,
        items: { type: 'OBJECT', description: 'A request.' },
      },
    },
    reply: { type: 'OBJECT', description: 'The response of each step, as step-1, step-2 and so on.' },
    run: () => {
      throw new OperationError('A composite is run step by step by the controller that receives it.');
    },
  },
};

function stateOf({ scope }: Place): HostState {
  return scope.control?.state() ?? 'running';
}

function computed(type: ValueType, description: string, read: (place: Place) => Value): AttributeDefinition {
  return { type, description, read };
}

function live(type: ValueType, description: string, read: (place: Place) => Value): AttributeDefinition {
  return { ...computed(type, description, read), runtime: true };
}
