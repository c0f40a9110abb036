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
import { field, isList, type ValueObject } from '../values/value.ts';
import { DOMAIN_PRODUCT_INFO, HOST_PRODUCT_INFO } from './host-view/product-info.ts';
import { RESTART_PARAMETERS, serversOf, type Verb, VERBS } from './server-control.ts';
import { drainTimeOf, NO_WAITING, timeoutsIn, timeoutWarnings } from './server-timeouts.ts';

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
    parameters: { ...RESTART_PARAMETERS, ...level.parameters },
    run: (place, parameters): OperationResult => {
      const group = level.group(place, parameters);
      const blocking = parameters.blocking === true;
      const mode = parameters['start-mode'] === 'suspend' && ({ suspend: true } as const);
      const drainTime = drainTimeOf(parameters);
      const manner = { blocking, ...mode, ...(drainTime > 0 && { drainTime }) };
      const actions = [{ type: 'restart', ...manner, ...(group !== undefined && { group }) } as const];
      // The domain and a group have no servers here. Each host warns of its own when it is sent the action.
      return withWarnings<OperationResult>(
        { actions },
        timeoutWarnings(place, serversIn(place, group), parameters, NO_WAITING),
      );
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
    ...timeoutsIn(given),
    ...(group !== undefined && { 'server-group': group }),
  };
  const meant = (scope.knownHosts?.list() ?? []).filter(({ servers }) =>
    servers.some((server) => group === undefined || server.group === group),
  );
  const said = new Map<string, readonly string[]>();
  const warnings = meant
    .filter(({ presence }) => presence !== 'connected')
    .map((host) => {
      const why = host.presence === 'left' ? `Host ${host.name} has shut down.` : cutOffNotice(host, scope);
      return `${why} ${name} has not reached its servers, and is not repeated when it returns.`;
    });
  const tell = async (host: string): Promise<void> => {
    try {
      const answer = await hosts.execute(host, { name, address: [['host', host]], parameters, headers: {} });
      const entries = field(answer.headers, 'warnings');
      said.set(host, isList(entries) ? entries.flatMap((each) => textOf(each, 'warning') ?? []) : []);
    } catch (error) {
      const cutOff = cutOffHost(scope, host);
      if (!cutOff) throw error;
      warnings.push(
        `${cutOffNotice(cutOff, scope)} It has not answered ${name}, and may or may not carry it out.`,
      );
    }
  };
  await tryAll(hosts.names(), (host) => host, tell);
  const silent = meant.filter((host) => said.get(host.name)?.length === 0).length;
  return [...warnings, ...gathered(said, silent === 0)];
}

/** What all the hosts say is said once, and anything else with its host's name. */
function gathered(said: ReadonlyMap<string, readonly string[]>, fromAll: boolean): string[] {
  const speakers = [...said].filter(([, warnings]) => warnings.length > 0).sort();
  const isShared = (warning: string): boolean =>
    fromAll && speakers.every(([, all]) => all.includes(warning));
  const named = speakers.flatMap(([host, all]) =>
    all.map((it) => (isShared(it) ? it : `On host ${host}: ${it}`)),
  );
  return [...new Set(named)];
}

function serversIn(host: Place, group: string | undefined): string[] {
  return [...childrenOf(host.resource, 'server-config')]
    .filter(([, config]) => group === undefined || config.attributes.group === group)
    .map(([name]) => name);
}

async function tellServers(host: Place, { verb, group, parameters }: Order): Promise<string[]> {
  const servers = serversOf(host);
  const names = serversIn(host, group);
  const warnings = timeoutWarnings(host, names, parameters, verb.untimed);
  await tryAll(
    names,
    (server) => `${nameOf(host)}/${server}`,
    (server) => verb.apply(servers, server, parameters),
  );
  return warnings;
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
