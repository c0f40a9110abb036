import { nameOf } from '../engine/places.ts';
import { resolvedValue } from '../engine/resolve.ts';
import { withWarnings } from '../engine/warnings.ts';
import { REMOVE } from '../engine/writes.ts';
import { hostOf } from '../model/address.ts';
import type {
  AttributeDefinition,
  OperationDefinition,
  OperationResult,
  Place,
} from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { ServerAccess } from '../model/server-access.ts';
import type { StartMode } from '../spec/server-status.ts';
import type { Definitions } from '../values/conform.ts';
import { field, type ValueObject } from '../values/value.ts';
import { untilDrained } from './server-draining.ts';
import {
  drainTimeOf,
  NO_DRAINING,
  NO_WAITING,
  STOP_TIMEOUTS,
  SUSPEND_TIMEOUTS,
  timeoutWarnings,
} from './server-timeouts.ts';

/** One way to start, suspend or end a server, for one server and for many alike. */
export interface Verb {
  readonly description: string;
  readonly parameters: Definitions;
  /** Why a process makes nothing of its timeouts, if it has any. */
  readonly untimed?: string;
  readonly apply: (servers: ServerAccess, server: string, parameters: ValueObject) => Promise<void>;
}

const BLOCKING: Definitions = {
  blocking: { type: 'BOOLEAN', description: 'Whether the answer waits until it is done.', default: false },
};

const START_MODE = {
  type: 'STRING',
  description: 'With suspend, a server starts as SUSPENDED, and balancers send it no requests.',
  allowed: ['normal', 'suspend'],
  default: 'normal',
} as const;

const START_PARAMETERS: Definitions = { ...BLOCKING, 'start-mode': START_MODE };
export const RESTART_PARAMETERS: Definitions = { ...START_PARAMETERS, ...STOP_TIMEOUTS };

const KILL: Verb = {
  description: 'Kills the processes at once',
  parameters: {},
  apply: (servers, server) => servers.kill(server),
};

export const VERBS = {
  start: {
    description: 'Starts the processes',
    parameters: START_PARAMETERS,
    apply: (servers, server, given) => servers.start(server, given.blocking === true, modeOf(given)),
  },
  stop: {
    description: 'Stops the processes gracefully',
    parameters: { ...BLOCKING, ...STOP_TIMEOUTS },
    untimed: NO_WAITING,
    apply: (servers, server, given) => servers.stop(server, given.blocking === true, drainTimeOf(given)),
  },
  suspend: {
    description: 'Sets to SUSPENDED, which balancers send no requests to, the suspend-state',
    parameters: SUSPEND_TIMEOUTS,
    untimed: NO_DRAINING,
    apply: async (servers, server, given) => {
      const deadline = performance.now() + drainTimeOf(given);
      await servers.setSuspended(server, true, drainTimeOf(given));
      if (servers.status(server).jvm?.state === 'ready')
        await untilDrained(
          (operation, timeout) => servers.ask(server, operation, timeout),
          deadline - performance.now(),
        );
    },
  },
  resume: {
    description: 'Sets to RUNNING the suspend-state',
    parameters: {},
    apply: (servers, server) => servers.setSuspended(server, false),
  },
  kill: KILL,
  destroy: KILL,
} as const satisfies Record<string, Verb>;

const STATE_REPLY = { type: 'STRING', description: 'The state of the server afterwards.' } as const;

const RESTART: OperationDefinition = {
  description: 'Stops a running server, and starts it with the current configuration.',
  kind: 'runtime',
  parameters: RESTART_PARAMETERS,
  reply: STATE_REPLY,
  run: restart,
};

export const SERVER_LIFECYCLE: Readonly<Record<string, OperationDefinition>> = {
  ...Object.fromEntries(Object.entries(VERBS).map(([name, verb]) => [name, serverOperation(verb)])),
  restart: RESTART,
  reload: {
    ...RESTART,
    description:
      'Restarts a running server. A process cannot reload, and a WildFly server gets a new JVM too.',
    run: (place, parameters) =>
      stateOf(place) === 'STOPPED'
        ? withWarnings({ result: 'STOPPED' }, [`${labelOf(place)} is stopped, so it was not reloaded.`])
        : RESTART.run(place, parameters),
  },
};

/** As in WildFly, a stopped `server` can only be started, while its `server-config` lets the rest pass. */
export const RUNNING_SERVER_LIFECYCLE: Readonly<Record<string, OperationDefinition>> = Object.fromEntries(
  Object.entries(SERVER_LIFECYCLE).map(([name, operation]) => [
    name,
    name === 'start' ? operation : unlessStopped(operation),
  ]),
);

export const SERVER_STATUS: AttributeDefinition = {
  type: 'STRING',
  description:
    'The state of the server. DISABLED is a stopped one whose auto-start is false, and UNKNOWN one whose host is cut off.',
  allowed: ['DISABLED', 'STARTING', 'STARTED', 'STOPPING', 'STOPPED', 'FAILED', 'UNKNOWN'],
  required: true,
  runtime: true,
  metric: true,
  read: (place) => {
    const autoStart = field(place.resource.attributes, 'auto-start');
    const disabled = resolvedValue(place, autoStart, place.definition.attributes['auto-start']) === false;
    return disabled && stateOf(place) === 'STOPPED' ? 'DISABLED' : stateOf(place);
  },
};

export const SERVER_CONFIG_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  remove: {
    ...REMOVE,
    description: 'Removes a stopped server.',
    run: (place, parameters) => {
      if (stateOf(place) === 'STOPPED') return REMOVE.run(place, parameters);
      throw new OperationError(`${labelOf(place)} is ${stateOf(place)}. Stop it before you remove it.`);
    },
  },
};

export function serversOf({ scope }: Place): ServerAccess {
  if (!scope.servers)
    throw new OperationError('Servers can be controlled only by their running host controller.');
  return scope.servers;
}

export function unlessStopped(operation: OperationDefinition): OperationDefinition {
  return {
    ...operation,
    run: (place, parameters) => {
      if (stateOf(place) === 'STOPPED')
        throw new OperationError(`${labelOf(place)} is stopped. Start it first.`);
      return operation.run(place, parameters);
    },
  };
}

function serverOperation({ description, parameters, untimed, apply }: Verb): OperationDefinition {
  const replies = 'blocking' in parameters;
  return {
    description: `${description} of the server.`,
    kind: 'runtime',
    parameters,
    ...(replies && { reply: STATE_REPLY }),
    run: async (place, given) => {
      const warnings = timeoutWarnings(place, [nameOf(place)], given, untimed);
      await apply(serversOf(place), nameOf(place), given);
      return withWarnings(replies ? { result: stateOf(place) } : {}, warnings);
    },
  };
}

async function restart(place: Place, given: ValueObject): Promise<OperationResult> {
  const state = stateOf(place);
  if (state === 'STOPPED' || state === 'STOPPING') {
    throw new OperationError(`${labelOf(place)} is ${state}, so it cannot be restarted. Start it instead.`);
  }
  const blocking = given.blocking === true;
  const warnings = timeoutWarnings(place, [nameOf(place)], given, NO_WAITING);
  await serversOf(place).restart(nameOf(place), blocking, modeOf(given), drainTimeOf(given));
  // Its old processes may still be stopping, but a script that sees STOPPING would give up on it.
  return withWarnings({ result: blocking ? stateOf(place) : 'STARTING' }, warnings);
}

function modeOf(parameters: ValueObject): StartMode {
  return parameters['start-mode'] === 'suspend' ? 'suspend' : 'normal';
}

function stateOf(place: Place): string {
  return (place.scope.servers?.status(nameOf(place)).state ?? 'stopped').toUpperCase();
}

function labelOf(place: Place): string {
  return `${hostOf(place.address)}/${nameOf(place)}`;
}
