import { withWarnings } from '../engine/warnings.ts';
import type { OperationDefinition, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf } from '../model/resource.ts';
import type { ControllerAccess, FileChoice } from '../model/scope.ts';
import { field, type ValueObject } from '../values/value.ts';
import { HOST_ROLE } from './host-role.ts';
import { drainTimeOf, NO_WAITING, timeoutWarnings } from './server-timeouts.ts';

/** The operations that end a host's controller. */
export const HOST_ENDINGS = ['reload', 'shutdown'];

export const HOST_CONTROL: Readonly<Record<string, OperationDefinition>> = {
  ...HOST_ROLE,
  reload: {
    description: 'Starts the controller afresh from its files, once the changes under way have ended.',
    kind: 'runtime',
    parameters: {
      'admin-only': { type: 'BOOLEAN', description: 'Whether it then starts no servers.', default: false },
      'restart-servers': {
        type: 'BOOLEAN',
        description: 'Whether the servers are stopped, and those with auto-start started again.',
        default: true,
      },
      ...fileParameters('domain'),
      ...fileParameters('host'),
    },
    run: async (place, parameters) => {
      await controlOf(place).reload({
        adminOnly: parameters['admin-only'] === true,
        restartServers: parameters['restart-servers'] === true,
        domain: fileChoice(parameters, 'domain'),
        host: fileChoice(parameters, 'host'),
      });
      return { result: null };
    },
  },
  shutdown: {
    description: 'Stops the servers and the controller, once the changes under way have ended.',
    kind: 'runtime',
    parameters: {
      restart: {
        type: 'BOOLEAN',
        description: 'Whether the controller then starts again, from the code on disk.',
      },
      'keep-servers': {
        type: 'BOOLEAN',
        description: 'Whether the servers go on running, for the next controller to take over.',
        default: false,
      },
      'suspend-timeout': {
        type: 'INT',
        description:
          'How many seconds requests get to finish, or -1 for no limit. It has no effect on a process without a balancer.',
        default: 0,
      },
      'perform-installation': {
        type: 'BOOLEAN',
        description: 'Whether a prepared update is installed.',
        noEffect: 'Reeve has no installer.',
      },
    },
    run: async (place, parameters) => {
      const keepServers = parameters['keep-servers'] === true;
      const servers = [...childrenOf(place.resource, 'server-config').keys()];
      const warnings = keepServers ? [] : timeoutWarnings(place, servers, parameters, NO_WAITING);
      await controlOf(place).shutdown({
        restart: parameters.restart === true,
        keepServers,
        drainTime: drainTimeOf(parameters),
      });
      return withWarnings({ result: null }, warnings);
    },
  },
};

function controlOf({ scope }: Place): ControllerAccess {
  if (scope.control) return scope.control;
  throw new OperationError('Only a running host controller can answer this.');
}

function fileParameters(kind: 'domain' | 'host'): Record<string, ValueDefinition> {
  return {
    [`use-current-${kind}-config`]: {
      type: 'BOOLEAN',
      description: `Whether the changes made to a read-only ${kind} file are kept.`,
      alternatives: [`${kind}-config`],
      default: true,
    },
    [`${kind}-config`]: {
      type: 'STRING',
      description: `What replaces the ${kind} file: initial, boot, last, v<N>, a snapshot or another file.`,
      alternatives: [`use-current-${kind}-config`],
    },
  };
}

function fileChoice(parameters: ValueObject, kind: 'domain' | 'host'): FileChoice {
  const name = field(parameters, `${kind}-config`);
  return {
    keepChanges: parameters[`use-current-${kind}-config`] === true,
    ...(typeof name === 'string' && { name }),
  };
}
