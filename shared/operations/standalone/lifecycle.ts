import { textOf } from '../../engine/attributes.ts';
import type {
  AttributeDefinition,
  OperationDefinition,
  OperationResult,
  Place,
} from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import type { ControllerAccess, Reload } from '../../model/scope.ts';
import { sameValue, type Value, type ValueObject } from '../../values/value.ts';
import { asStandalone } from '../host-view/product-info.ts';
import { SERVER } from '../server-view.ts';
import { PROCESS_ATTRIBUTES } from '../server-view/processes.ts';
import { askServer } from './running-server.ts';

const PASSED_ON = ['suspend', 'resume', 'product-info', 'read-output', 'resolve-expression'];

export const STATE_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  ...Object.fromEntries(
    Object.entries(PROCESS_ATTRIBUTES).map(([name, attribute]) => [
      name,
      { ...attribute, read: (place: Place) => ofServer(place, name).catch(() => null) },
    ]),
  ),
  'launch-type': live('Tells a standalone server from a domain.', () => 'STANDALONE'),
  'process-type': live('Always Server.', () => 'Server'),
  'server-state': live("'starting', 'running', 'reload-required', 'stopping' or 'failed'.", stateOf),
  'runtime-configuration-state': live("Like 'server-state', with 'ok' for 'running'.", async (place) =>
    (await stateOf(place)).replace(/^running$/, 'ok'),
  ),
  'running-mode': live('NORMAL, or ADMIN_ONLY where nothing is deployed.', ({ scope }) =>
    scope.controller.adminOnly ? 'ADMIN_ONLY' : 'NORMAL',
  ),
  'suspend-state': live(
    'RUNNING, or how far the server is suspended.',
    async (place) => (await ofServer(place, 'suspend-state').catch(() => null)) ?? 'SUSPENDED',
  ),
  uuid: live(
    'Tells this server from any other, across restarts.',
    ({ scope }) => scope.control?.uuid ?? null,
  ),
};

export const STANDALONE_LIFECYCLE: Readonly<Record<string, OperationDefinition>> = {
  ...Object.fromEntries(
    Object.entries(SERVER.operations ?? {})
      .filter(([name]) => PASSED_ON.includes(name))
      .map(([name, operation]) => [name, passedOn(name, operation)]),
  ),
  reload: {
    description: 'Stops the server, and starts it afresh from its file.',
    kind: 'runtime',
    parameters: {
      'start-mode': {
        type: 'STRING',
        description: 'How it comes back.',
        allowed: ['normal', 'admin-only', 'suspend'],
        default: 'normal',
        alternatives: ['admin-only'],
      },
      'admin-only': { type: 'BOOLEAN', description: 'The same as that start-mode.', default: false },
      'use-current-server-config': {
        type: 'BOOLEAN',
        description: 'Whether the changes made to a read-only file are kept.',
        alternatives: ['server-config'],
        default: true,
      },
      'server-config': {
        type: 'STRING',
        description: 'What replaces the file: initial, boot, last, v<N>, a snapshot or another file.',
      },
    },
    run: reload,
  },
  shutdown: {
    description: 'Stops the server and its controller, once the changes under way have ended.',
    kind: 'runtime',
    parameters: {
      restart: { type: 'BOOLEAN', description: 'Whether both then start again.', default: false },
      'suspend-timeout': { type: 'INT', description: 'Seconds to suspend the server for first.', default: 0 },
      timeout: { type: 'INT', description: "The older name of 'suspend-timeout'.", default: 0 },
      'keep-servers': {
        type: 'BOOLEAN',
        description: 'Whether the server goes on running, for the next controller to take over.',
        default: false,
      },
    },
    run: shutDown,
  },
};

/** What a controller has for a standalone server alone. */
export interface StandaloneControl extends ControllerAccess {
  reload(reload: StandaloneReload): Promise<void>;
  /** Whether its first scans are under way. */
  isStarting?(): boolean;
}

export interface StandaloneReload extends Reload {
  readonly suspended?: boolean;
}

async function reload(place: Place, parameters: ValueObject): Promise<OperationResult> {
  const [mode, name] = [textOf(parameters, 'start-mode'), textOf(parameters, 'server-config')];
  const file = { keepChanges: parameters['use-current-server-config'] === true, name };
  await controlOf(place).reload({
    adminOnly: parameters['admin-only'] === true || mode === 'admin-only',
    suspended: mode === 'suspend',
    restartServers: true,
    domain: file,
    host: file,
  });
  return { result: null };
}

async function shutDown(place: Place, parameters: ValueObject): Promise<OperationResult> {
  const keepServers = parameters['keep-servers'] === true;
  const seconds = parameters['suspend-timeout'] || parameters.timeout || 0;
  const drains =
    seconds !== 0 && !keepServers && (await ofServer(place, 'suspend-state').catch(() => null)) === 'RUNNING';
  const suspension = drains ? await askServer(place, [], 'suspend', { 'suspend-timeout': seconds }) : {};
  try {
    await controlOf(place).shutdown({ restart: parameters.restart === true, keepServers });
  } catch (error) {
    if (drains) await askServer(place, [], 'resume');
    throw error;
  }
  return { headers: suspension.headers };
}

/** The server fills the defaults in itself, and would take two of them for a contradiction. */
function passedOn(name: string, operation: OperationDefinition): OperationDefinition {
  const isGiven = ([key, value]: [string, Value]): boolean =>
    !sameValue(value, operation.parameters?.[key]?.default ?? null);
  return {
    ...operation,
    parameters: Object.fromEntries(
      Object.entries(operation.parameters ?? {}).map(([key, each]) => [
        key,
        { ...each, noEffect: undefined },
      ]),
    ),
    async run(place, parameters) {
      const given = Object.fromEntries(Object.entries(parameters).filter(isGiven));
      const answer = await askServer(place, [], name, given);
      return name === 'product-info' ? { ...answer, result: asStandalone(answer.result ?? null) } : answer;
    },
  };
}

/** Whatever waits for a restart of the server is served by a reload. */
async function stateOf(place: Place): Promise<string> {
  const own = controlOf(place).state();
  if (own === 'stopping' || place.scope.controller.adminOnly) return own;
  const state = await ofServer(place, 'server-state');
  const known = typeof state === 'string' ? state.toLowerCase() : 'stopped';
  // Its controller starts it at once, and nothing stops it but the controller's own end.
  if (known === 'stopped' || controlOf(place).isStarting?.()) return 'starting';
  if (known === 'restart-required') return 'reload-required';
  return known === 'running' ? own : known;
}

async function ofServer(place: Place, name: string): Promise<Value> {
  return (await askServer(place, [], 'read-attribute', { name })).result ?? null;
}

function controlOf({ scope }: Place): StandaloneControl {
  if (scope.control) return scope.control;
  throw new OperationError('Only a running server can answer this.');
}

function live(description: string, read: AttributeDefinition['read']): AttributeDefinition {
  return { type: 'STRING', description, runtime: true, read };
}
