// The model of a standalone server, and the domain that runs it, each made from the other.
import { childrenOf, resource, type Resource, resourceAt } from '../model/resource.ts';
import { field, type ValueObject } from '../values/value.ts';
import { HOLDER, OWN, OWN_PROFILE, SCANNING } from './names.ts';

type Named = Iterable<readonly [string, Resource]>;

const NO_SOCKETS: readonly [string, Resource] = ['none', resource({ 'default-interface': 'public' })];

/** Operations on subsystems change the domain's profile and extensions. All else is derived from `HOLDER`. */
export function domainOf(server: Resource): Resource {
  const subsystems = [...childrenOf(server, 'subsystem')];
  const [sockets = NO_SOCKETS] = childrenOf(server, 'socket-binding-group');
  const each = (type: string, convert: (child: Resource) => Resource): Named =>
    [...childrenOf(server, type)].map(([name, child]) => [name, convert(child)]);
  const overlays = (type: string): Named =>
    each('deployment-overlay', (overlay) => withChildren(resource(), { [type]: childrenOf(overlay, type) }));
  const deployments = (...names: string[]): Named =>
    each('deployment', ({ attributes }) => resource(pick(attributes, names)));

  const group = resource({
    profile: OWN,
    'socket-binding-group': sockets[0],
    'socket-binding-port-offset': field(sockets[1].attributes, 'port-offset') ?? 0,
  });
  const held = withChildren(server, {
    extension: [],
    subsystem: subsystems.filter(([name]) => name === SCANNING),
  });
  return withChildren(resource(), {
    'core-service': [[OWN, held]],
    extension: childrenOf(server, 'extension'),
    'system-property': each('system-property', (it) => resource({ ...it.attributes, 'boot-time': false })),
    path: childrenOf(server, 'path'),
    interface: childrenOf(server, 'interface'),
    'socket-binding-group': [
      [sockets[0], { ...sockets[1], attributes: pick(sockets[1].attributes, ['default-interface']) }],
    ],
    profile: [
      [OWN, withChildren(resource(), { subsystem: subsystems.filter(([name]) => name !== SCANNING) })],
    ],
    deployment: deployments('runtime-name', 'content'),
    'deployment-overlay': overlays('content'),
    'server-group': [
      [
        OWN,
        withChildren(group, {
          deployment: deployments('runtime-name', 'enabled'),
          'deployment-overlay': overlays('deployment'),
        }),
      ],
    ],
  });
}

export function serverIn(domain: Resource): Resource {
  const held = resourceAt(domain, HOLDER) ?? resource();
  return withChildren(held, {
    extension: childrenOf(domain, 'extension'),
    subsystem: [
      ...childrenOf(resourceAt(domain, OWN_PROFILE), 'subsystem'),
      ...childrenOf(held, 'subsystem'),
    ],
  });
}

/** The scanner that has made a deployment, if one has. */
export function scannerOf({ attributes }: Resource): string | undefined {
  const scanner = field(field(attributes, 'owner'), 'scanner');
  return typeof scanner === 'string' ? scanner : undefined;
}

/** What the server's file holds: all but the scanners' deployments. */
export function savedPart(server: Resource): Resource {
  const deployment = [...childrenOf(server, 'deployment')].filter(([, it]) => scannerOf(it) === undefined);
  return withChildren(server, { deployment });
}

/** The resource with these in place of its children of those types. */
export function withChildren(parent: Resource, byType: Readonly<Record<string, Named>>): Resource {
  const replaced = Object.entries(byType).map(([type, named]) => [type, new Map(named)] as const);
  const children = [...new Map([...parent.children, ...replaced])].filter(([, named]) => named.size > 0);
  return { attributes: parent.attributes, children: new Map(children) };
}

function pick(attributes: ValueObject, names: readonly string[]): ValueObject {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => names.includes(name)));
}
