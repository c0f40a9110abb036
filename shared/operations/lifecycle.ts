import { textOf } from '../engine/attributes.ts';
import { cutOffHost, cutOffNotice } from '../engine/cut-off.ts';
import { choices, noSuchResource } from '../engine/errors.ts';
import { nameOf } from '../engine/places.ts';
import { withWarnings } from '../engine/warnings.ts';
import { messageOf } from '../errors.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf } from '../model/resource.ts';
import type { Definitions } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { DOMAIN_PRODUCT_INFO, HOST_PRODUCT_INFO } from './host-view/product-info.ts';
import { serversOf, START_PARAMETERS, type Verb, VERBS } from './server-control.ts';

export { SERVER_CONFIG_OPERATIONS, SERVER_LIFECYCLE, SERVER_STATUS } from './server-control.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

/** A resource whose `*-servers` operations reach several servers. */
interface Level {
  readonly subject: string;
  readonly parameters?: Definitions;
  /** The one group that is meant, if any. */
  readonly group: (place: Place, parameters: ValueObject) => string | undefined;
  /** Gives warnings. */
  readonly carryOut: (place: Place, order: Order) => Promise<string[]>;
}

interface Order {
  readonly name: string;
  readonly verb: Verb;
  readonly group: string | undefined;
  readonly parameters: ValueObject;
}

export const DOMAIN_LIFECYCLE: Operations = {
  'product-info': DOMAIN_PRODUCT_INFO,
  ...lifecycleOf({
    subject: 'the domain',
    group: () => undefined,
    carryOut: tellHosts,
  }),
};

export const GROUP_LIFECYCLE: Operations = lifecycleOf({
  subject: 'the group',
  group: nameOf,
  carryOut: tellHosts,
});

export const HOST_LIFECYCLE: Operations = {
  'product-info': HOST_PRODUCT_INFO,
  ...lifecycleOf({
    subject: 'the host',
    parameters: { 'server-group': { type: 'STRING', description: "Only this group's servers are meant." } },
    group: namedGroup,
    carryOut: tellServers,
  }),
};

function lifecycleOf(level: Level): Operations {
  const restart: OperationDefinition = {
    description: `Restarts the running servers of ${level.subject}, under the rollout plan.`,
    kind: 'write',
    parameters: { ...START_PARAMETERS, ...level.parameters },
    run: (place, parameters): OperationResult => {
      const group = level.group(place, parameters);
      const blocking = parameters.blocking === true;
      const mode = parameters['start-mode'] === 'suspend' && ({ suspend: true } as const);
      return { actions: [{ type: 'restart', blocking, ...mode, ...(group !== undefined && { group }) }] };
    },
  };
  const immediate = Object.entries(VERBS).map(([name, verb]) =>
    immediateOperation(level, `${name}-servers`, verb),
  );
  return { ...Object.fromEntries(immediate), 'restart-servers': restart, 'reload-servers': restart };
}

function immediateOperation(level: Level, name: string, verb: Verb): [string, OperationDefinition] {
  const run = async (place: Place, parameters: ValueObject): Promise<OperationResult> => {
    const group = level.group(place, parameters);
    return withWarnings({}, await level.carryOut(place, { name, verb, group, parameters }));
  };
  const description = `${verb.description} of every server of ${level.subject}.`;
  return [
    name,
    { description, kind: 'runtime', parameters: { ...verb.parameters, ...level.parameters }, run },
  ];
}

async function tellHosts({ scope }: Place, { name, group, parameters: given }: Order): Promise<string[]> {
  const { hosts, controller } = scope;
  if (!hosts || !controller.master) {
    throw new OperationError(
      `Only the master reaches every host. Ask it, or use /host=${controller.hostName}:${name}.`,
    );
  }
  const parameters = {
    ...(given.blocking === true && { blocking: true }),
    ...(given['start-mode'] === 'suspend' && { 'start-mode': 'suspend' }),
    ...(group !== undefined && { 'server-group': group }),
  };
  const warnings = (scope.knownHosts?.list() ?? [])
    .filter(({ presence }) => presence !== 'connected')
    .filter(({ servers }) => servers.some((server) => group === undefined || server.group === group))
    .map((host) => {
      const why = host.presence === 'left' ? `Host ${host.name} has shut down.` : cutOffNotice(host, scope);
      return `${why} ${name} has not reached its servers, and is not repeated when it returns.`;
    });
  const tell = async (host: string): Promise<void> => {
    try {
      await hosts.execute(host, { name, address: [['host', host]], parameters, headers: {} });
    } catch (error) {
      const cutOff = cutOffHost(scope, host);
      if (!cutOff) throw error;
      warnings.push(
        `${cutOffNotice(cutOff, scope)} It has not answered ${name}, and may or may not carry it out.`,
      );
    }
  };
  await tryAll(hosts.names(), (host) => host, tell);
  return warnings;
}

async function tellServers(host: Place, { verb, group, parameters }: Order): Promise<string[]> {
  const servers = serversOf(host);
  const names = [...childrenOf(host.resource, 'server-config')]
    .filter(([, config]) => group === undefined || config.attributes.group === group)
    .map(([name]) => name);
  await tryAll(
    names,
    (server) => `${nameOf(host)}/${server}`,
    (server) => verb.apply(servers, server, parameters),
  );
  return [];
}

/** Tries all side by side, and then fails with every failure, each under its label. */
async function tryAll(
  names: readonly string[],
  labelOf: (name: string) => string,
  attempt: (name: string) => Promise<unknown>,
): Promise<void> {
  const failureOf = async (name: string): Promise<string[]> => {
    try {
      await attempt(name);
      return [];
    } catch (error) {
      const message = messageOf(error);
      return [message.startsWith(`${labelOf(name)}/`) ? message : `${labelOf(name)}: ${message}`];
    }
  };
  const failures = (await Promise.all(names.map(failureOf))).flat();
  if (failures.length > 0) throw new OperationError(failures.join('\n'));
}

function namedGroup({ tree }: Place, parameters: ValueObject): string | undefined {
  const group = textOf(parameters, 'server-group');
  const groups = childrenOf(tree, 'server-group');
  if (group === undefined || groups.has(group)) return group;
  throw noSuchResource([['server-group', group]], choices(groups.keys()));
}
