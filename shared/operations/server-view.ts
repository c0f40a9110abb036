import { textOf } from '../engine/attributes.ts';
import { nameOf } from '../engine/places.ts';
import { READS } from '../engine/reads.ts';
import { hostOf } from '../model/address.ts';
import type { OperationDefinition, Place, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf, resource, type Resource } from '../model/resource.ts';
import { propertiesOn } from '../spec/machine.ts';
import type { ServerState } from '../spec/server-status.ts';
import { resolveExpression } from '../values/expressions.ts';
import { Expression, type Value, type ValueObject } from '../values/value.ts';
import { HOST_ATTRIBUTES } from './controller.ts';
import { SERVER_PLATFORM } from './host-view/platform.ts';
import { SERVER_PRODUCT_INFO } from './host-view/product-info.ts';
import { RUNNING_SERVER_LIFECYCLE, unlessStopped } from './server-control.ts';
import { DEPLOYMENT_VIEW } from './server-view/deployments.ts';
import { SERVER_ENVIRONMENT } from './server-view/environment.ts';
import { SERVER_MANAGEMENT } from './server-view/management.ts';
import { READ_OUTPUT } from './server-view/output.ts';
import { PROCESS_ATTRIBUTES, processAttributes } from './server-view/processes.ts';
import { defined, processStateOf, runningSpec, runtimeAttribute, statusOf } from './server-view/running.ts';
import { INTERFACE_VIEW, PATH_VIEW, PROPERTY_VIEW } from './server-view/settings.ts';
import { SOCKET_GROUP_VIEW } from './server-view/sockets.ts';
import { SUBSYSTEM_VIEWS } from './server-view/subsystems.ts';
import { SERVER_INQUIRIES } from './inquiries.ts';

const OUTDATED = ['restart-required', 'reload-required'];

/** WildFly's own mixture of cases, which scripts compare with. */
const STATES: Readonly<Record<ServerState, string>> = {
  stopped: 'STOPPED',
  starting: 'starting',
  started: 'running',
  stopping: 'stopping',
  failed: 'FAILED',
};

const CONFIGURATION_STATES: Readonly<Record<ServerState, string>> = {
  stopped: 'stopped',
  starting: 'starting',
  started: 'ok',
  stopping: 'stopping',
  failed: 'failed',
};

/** A server has the product and the versions of its host. */
const PRODUCT = Object.entries(HOST_ATTRIBUTES).filter(([name]) =>
  /^(product|release|management)-/.test(name),
);

const RESOLVE_EXPRESSION: OperationDefinition = {
  description: 'Resolves an expression with the properties that the running server has.',
  kind: 'read',
  parameters: { expression: { type: 'STRING', description: 'The expression.', expressions: true } },
  reply: { type: 'STRING', description: 'Its value.' },
  run: (place, { expression = null }) => {
    const spec = runningSpec(place);
    if (!spec)
      throw new OperationError(`${hostOf(place.address)}/${nameOf(place)} is stopped. Start it first.`);
    const text = expression instanceof Expression ? expression.text : expression;
    if (typeof text !== 'string') return { result: null };
    const { machine } = place.scope;
    const properties = propertiesOn(machine, spec.properties);
    return {
      result: resolveExpression(text, properties, { ...machine.environment, ...spec.jvm.environment }),
    };
  },
};

/** `/host=H/server=S`: a server as it runs. There is one for every `server-config`. */
export const SERVER: ResourceDefinition = {
  type: 'server',
  description: 'A server as it runs now. It is configured by the server-config of the same name.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the server.' },
    host: { type: 'STRING', description: 'The name of its host.' },
    'server-group': { type: 'STRING', description: 'The name of its group.' },
    'profile-name': { type: 'STRING', description: 'The name of its profile.' },
    ...Object.fromEntries(PRODUCT),
    'launch-type': runtimeAttribute('STRING', 'Always DOMAIN: it is started by a host controller.'),
    'server-state': {
      ...runtimeAttribute(
        'STRING',
        'Its state. With restart- or reload-required it runs, but on older settings.',
      ),
      allowed: [...Object.values(STATES), ...OUTDATED, 'UNKNOWN'],
    },
    'runtime-configuration-state': {
      ...runtimeAttribute('STRING', "The same as 'server-state', in lower case and with ok for running."),
      allowed: [...Object.values(CONFIGURATION_STATES), ...OUTDATED, 'unknown'],
    },
    'suspend-state': {
      ...runtimeAttribute(
        'STRING',
        'Once it has started, whether it was suspended. A process takes requests either way.',
      ),
      allowed: ['RUNNING', 'SUSPENDED'],
    },
    'running-mode': runtimeAttribute('STRING', 'NORMAL, unless it is stopped.'),
    'process-type': runtimeAttribute('STRING', 'Server, unless it is stopped.'),
    ...PROCESS_ATTRIBUTES,
  },
  children: [
    DEPLOYMENT_VIEW,
    INTERFACE_VIEW,
    PATH_VIEW,
    SOCKET_GROUP_VIEW,
    PROPERTY_VIEW,
    SERVER_ENVIRONMENT,
    SERVER_MANAGEMENT,
    SERVER_PLATFORM,
    ...SUBSYSTEM_VIEWS,
  ],
  operations: {
    ...RUNNING_SERVER_LIFECYCLE,
    ...SERVER_INQUIRIES,
    'product-info': SERVER_PRODUCT_INFO,
    'read-attribute': refusingWhenStopped(READS['read-attribute'] as OperationDefinition),
    'read-output': READ_OUTPUT,
    'resolve-expression': RESOLVE_EXPRESSION,
  },
  list: (host) =>
    new Map(
      [...childrenOf(host.resource, 'server-config')].map(([name, config]) => [
        name,
        lazily(() => attributesOf(host, name, config)),
      ]),
    ),
};

/** A check that gets no failure would take a stopped server for one that is not suspended. */
function refusingWhenStopped(read: OperationDefinition): OperationDefinition {
  const onlyRunning: readonly Value[] = ['suspend-state', 'running-mode', 'process-type'];
  return {
    ...read,
    run: (place, parameters) =>
      (onlyRunning.includes(parameters.name ?? null) ? unlessStopped(read) : read).run(place, parameters),
  };
}

/** A read of one server lists them all, and must not ask each for its status. */
function lazily(compute: () => ValueObject): Resource {
  let attributes: ValueObject | undefined;
  return {
    get attributes() {
      return (attributes ??= compute());
    },
    children: resource().children,
  };
}

function attributesOf(host: Place, name: string, config: Resource): ValueObject {
  const status = statusOf(host, name);
  const { state, spec } = status;
  const group = spec?.group ?? textOf(config.attributes, 'group');
  const configured = childrenOf(host.tree, 'server-group').get(group ?? '');
  const outdated = state === 'started' ? processStateOf(status) : undefined;
  const suspension = status.suspended ? 'SUSPENDED' : 'RUNNING';
  return defined({
    name,
    host: nameOf(host),
    'server-group': group,
    'profile-name': spec?.profile ?? configured?.attributes.profile,
    'launch-type': 'DOMAIN',
    'server-state': outdated ?? STATES[state],
    'runtime-configuration-state': outdated ?? CONFIGURATION_STATES[state],
    'suspend-state': state === 'started' ? suspension : undefined,
    ...(state !== 'stopped' && { 'running-mode': 'NORMAL', 'process-type': 'Server' }),
    ...(state !== 'stopped' && processAttributes(status.jvm ? [status.jvm] : status.deployments, status)),
  });
}
