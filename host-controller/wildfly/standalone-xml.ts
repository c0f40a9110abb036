import type { Address } from '../../shared/model/address.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import { field, isList, type ValueObject } from '../../shared/values/value.ts';
import { ELYTRON_EXTENSION, ENDPOINT, ENDPOINT_ADDRESS, MANAGEMENT_XML, withAccount } from './endpoint.ts';
import { contentOf, type ModelResource } from './resources.ts';
import { tag, wrapped } from './tags.ts';

/** The oldest schema with all that is written here. Every later WildFly reads it. */
const SCHEMA = 'urn:jboss:domain:8.0';

export interface StandaloneServer {
  readonly resources: readonly ModelResource[];
  /** By name, as XML. */
  readonly subsystems: Readonly<Record<string, string>>;
  readonly deployments: readonly DeploymentSpec[];
}

type Children = (
  type: string,
  parent?: Address,
) => { name: string; address: Address; attributes: ValueObject }[];

/** The file that a WildFly server boots from, with the endpoint that its host drives it through. */
export function standaloneXml({ resources, subsystems, deployments }: StandaloneServer): string {
  const children: Children = (type, [parent] = []) =>
    resources.flatMap(({ address, attributes }) => {
      const [own, outer] = address.toReversed();
      const isChild = own?.[0] === type && outer?.[0] === parent?.[0] && outer?.[1] === parent?.[1];
      return isChild ? { name: own[1], address, attributes } : [];
    });
  const simple = (type: string, element: string): string[] =>
    children(type).map(({ name, attributes }) => tag(element, { name, ...attributes }));
  const modules = new Set([...children('extension').map(({ name }) => name), ELYTRON_EXTENSION]);
  const server = tag(
    'server',
    { xmlns: SCHEMA },
    wrapped(
      'extensions',
      [...modules].map((module) => tag('extension', { module })),
    ),
    wrapped('system-properties', simple('system-property', 'property')),
    wrapped('paths', simple('path', 'path')),
    MANAGEMENT_XML,
    wrapped('profile', Object.values({ ...subsystems, elytron: withAccount(subsystems.elytron) })),
    interfacesXml(children),
    socketsXml(children),
    wrapped('deployments', deployments.map(deploymentXml)),
    overlaysXml(children),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n<!-- Written anew at each start. Edits are lost. -->\n${server}\n`;
}

function interfacesXml(children: Children): string {
  const endpoint = { name: ENDPOINT, attributes: { 'loopback-address': ENDPOINT_ADDRESS } };
  return wrapped(
    'interfaces',
    [...children('interface'), endpoint].map(({ name, attributes }) =>
      tag(
        'interface',
        { name },
        ...Object.entries(attributes).map(([criterion, value]) => tag(criterion, { value })),
      ),
    ),
  );
}

function socketsXml(children: Children): string {
  const [group] = children('socket-binding-group');
  const bindings = children('socket-binding', group?.address).map(({ name, attributes }) => {
    const mappings = field(attributes, 'client-mappings');
    const inner = (isList(mappings) ? mappings : []).map((mapping) => tag('client-mapping', mapping));
    return tag('socket-binding', { name, ...attributes }, ...inner);
  });
  const outbound = ['remote-destination', 'local-destination'].flatMap((kind) =>
    children(`${kind}-outbound-socket-binding`, group?.address).map(({ name, attributes }) => {
      const { host = null, port = null, 'socket-binding-ref': reference = null, ...source } = attributes;
      const destination = tag(kind, { host, port, 'socket-binding-ref': reference });
      return tag('outbound-socket-binding', { name, ...source }, destination);
    }),
  );
  return tag(
    'socket-binding-group',
    { name: group?.name ?? ENDPOINT, 'default-interface': ENDPOINT, ...group?.attributes },
    ...bindings,
    tag('socket-binding', { name: ENDPOINT, interface: ENDPOINT, port: 0, 'fixed-port': true }),
    ...outbound,
  );
}

function deploymentXml(deployment: DeploymentSpec): string {
  const { hash, path = null, archive } = contentOf(deployment);
  const content = hash
    ? tag('content', { sha1: hash })
    : tag(archive ? 'fs-archive' : 'fs-exploded', { path });
  return tag('deployment', { name: deployment.name, 'runtime-name': deployment.runtimeName }, content);
}

function overlaysXml(children: Children): string {
  const overlays = children('deployment-overlay').map(({ name, address }) =>
    tag(
      'deployment-overlay',
      { name },
      ...children('content', address).map((file) =>
        tag('content', { path: file.name, content: field(file.attributes.content, 'hash') }),
      ),
      ...children('deployment', address).map((link) => tag('deployment', { name: link.name })),
    ),
  );
  return wrapped('deployment-overlays', overlays);
}
