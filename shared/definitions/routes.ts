// The settings of the haproxy runtime, and what must hold between them and the rest of the domain.
import type { Address } from '../model/address.ts';
import type { AttributeDefinition, Place, ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { withIncludes } from '../spec/includes.ts';
import { field, type Value } from '../values/value.ts';
import { text, truth, word } from './attributes.ts';

const HOST_NAME = /^(\*\.)?[a-z0-9_][\w-]*(\.[\w-]+)*$/i;
const BALANCER_ONLY = ['binary', 'certificate', 'response-timeout', 'max-connections', 'access-log'];
const DEPLOYMENTS_ONLY = ['command', 'listens', 'ready-path', 'live-path'];

const SERVERS: AttributeDefinition = {
  type: 'LIST',
  description: "Below a running server: the route's servers, as its HAProxy sees them.",
  runtime: true,
  read: serversOf,
  items: {
    type: 'OBJECT',
    description: 'One server.',
    fields: {
      host: { type: 'STRING', description: 'Its host.' },
      server: { type: 'STRING', description: 'Its name.' },
      address: { type: 'STRING', description: 'Where requests are sent.' },
      state: {
        type: 'STRING',
        description: 'up, down where it fails the checks, or out if it is not ready.',
      },
      'in-flight': { type: 'INT', description: 'The requests that it is working on.' },
      requests: { type: 'LONG', description: 'Those that it has had since the last reload.' },
      errors: { type: 'LONG', description: 'Those of them with a 5xx status, or with no whole answer.' },
    },
  },
};

export const ROUTE: ResourceDefinition = {
  type: 'route',
  description: 'Requests that HAProxy sends to a group. With neither host nor path, all that no other takes.',
  attributes: {
    group: word('The server group that gets them.', { required: true, references: 'server-group' }),
    deployment: word("The name or runtime name of one of the group's deployments, which alone gets them."),
    host: text('The host name that they ask for, such as shop.example.com or *.example.com.', {
      max: 253,
      check: hostFault,
    }),
    path: text('The path that they are at or below, such as /shop.', { max: 1024, check: prefixFault }),
    sticky: truth('Whether a cookie keeps each client on one server.', { default: false }),
    servers: SERVERS,
  },
  xml: { path: 'route' },
};

/** The same for two spellings of one match. */
export function matchOf(
  host: string | undefined,
  path: string | undefined,
): { host?: string; path?: string } {
  let end = path?.length ?? 0;
  while (path?.[end - 1] === '/') end--;
  return { ...(host && { host: host.toLowerCase() }), ...(end > 0 && { path: path?.slice(0, end) }) };
}

export function balancerFault(subsystem: Resource, address: Address, tree: Resource): string | undefined {
  const isSet = (name: string): boolean => field(subsystem.attributes, name) !== null;
  const routes = childrenOf(subsystem, 'route');
  if (subsystem.attributes.type !== 'haproxy') {
    const stray = routes.size > 0 ? 'a route' : BALANCER_ONLY.find(isSet);
    return stray && `Only type=haproxy can have ${stray}. Set that type, or remove it`;
  }
  const stray =
    childrenOf(subsystem, 'deployment').size > 0 ? 'settings for a deployment' : DEPLOYMENTS_ONLY.find(isSet);
  if (stray) return `HAProxy runs no deployments, so it cannot have ${stray}. Remove that`;

  const own = groupsOn(tree, address[0]?.[1] ?? '');
  for (const group of own) {
    const [deployment] = childrenOf(childrenOf(tree, 'server-group').get(group), 'deployment').keys();
    if (deployment === undefined) continue;
    return (
      `The group ${group} runs HAProxy, which takes no deployments, so it cannot have ${deployment}. ` +
      'Name the groups that should run it, as with --server-groups'
    );
  }
  const faults = [...routes].map(([name, route]) => targetFault(name, route, own, tree));
  return faults.find(Boolean) ?? rivalFault(routes);
}

/** The groups whose runtime subsystem is the one in that profile. */
function groupsOn(tree: Resource, profile: string): string[] {
  const hasRuntime = (name: string): boolean =>
    childrenOf(childrenOf(tree, 'profile').get(name), 'subsystem').has('runtime');
  return [...childrenOf(tree, 'server-group')].flatMap(([name, { attributes }]) => {
    const own = attributes.profile;
    const isOn =
      typeof own === 'string' && withIncludes(tree, 'profile', own).findLast(hasRuntime) === profile;
    return isOn ? name : [];
  });
}

function targetFault(
  name: string,
  route: Resource,
  own: readonly string[],
  tree: Resource,
): string | undefined {
  const { group, deployment } = route.attributes;
  if (typeof group !== 'string') return undefined;
  if (own.includes(group)) return `The route ${name} leads back to ${group}, the balancer's own group`;
  const target = childrenOf(tree, 'server-group').get(group);
  if (!target || typeof deployment !== 'string') return undefined;
  const names = [...childrenOf(target, 'deployment')].flatMap(([assigned, { attributes }]) => [
    assigned,
    attributes['runtime-name'] ?? childrenOf(tree, 'deployment').get(assigned)?.attributes['runtime-name'],
  ]);
  return names.includes(deployment)
    ? undefined
    : `The route ${name} leads to the deployment ${deployment}, so the group ${group} must have it. ` +
        'Deploy it there first, or change the route';
}

/** What an expression comes to is left to each host. */
function rivalFault(routes: ReadonlyMap<string, Resource>): string | undefined {
  const seen = new Map<string, string>();
  for (const [name, { attributes }] of routes) {
    const [host, path] = [attributes.host ?? undefined, attributes.path ?? undefined];
    if (!isLiteral(host) || !isLiteral(path)) continue;
    const key = JSON.stringify(matchOf(host, path));
    const rival = seen.get(key);
    if (rival !== undefined) return sameRequests(rival, name);
    seen.set(key, name);
  }
  return undefined;
}

export function sameRequests(a: string, b: string): string {
  return `The routes ${a} and ${b} match the same requests. Give one another host or path`;
}

function isLiteral(value: Value | undefined): value is string | undefined {
  return value === undefined || typeof value === 'string';
}

function hostFault(value: Value): string | undefined {
  return typeof value === 'string' && HOST_NAME.test(value)
    ? undefined
    : 'it must be a host name such as shop.example.com or *.example.com, in ASCII and with no port';
}

function prefixFault(value: Value): string | undefined {
  return typeof value === 'string' && /^\/[!-~]*$/.test(value) && !/[?#*]/.test(value)
    ? undefined
    : 'it must begin with /, have no ?, # or *, and have spaces and non-ASCII characters percent-encoded';
}

async function serversOf({ address, scope }: Place): Promise<Value> {
  const [, [type, server] = [], , [, route] = []] = address;
  if (type !== 'server' || server === undefined || route === undefined) return null;
  const answer = await scope.servers?.ask(server, { operation: 'read-route', route }).catch(() => undefined);
  return answer?.result ?? null;
}
