import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { objectList } from '../xml/codecs.ts';
import { ownName, port, restarting, text, truth } from './attributes.ts';
import { includes } from './includes.ts';

const CLIENT_MAPPING = {
  'source-network': text('The subnet of the clients that it is for.'),
  'destination-address': text('The address that they connect to.', { required: true }),
  'destination-port': port('The port that they connect to.'),
};

const SOCKET_BINDING: ResourceDefinition = {
  type: 'socket-binding',
  description: 'A named port that a server may listen on.',
  attributes: restarting('server', {
    name: ownName('The name of the binding.'),
    interface: text("The interface, where it is not the group's default.", { references: 'interface' }),
    port: port("The port, before the server's offset is added.", { default: 0 }),
    'fixed-port': truth('Whether the port stays the same whatever the offset.', { default: false }),
    'multicast-address': text('The multicast group to join.'),
    'multicast-port': port('The port of the multicast group.', { min: 1 }),
    'client-mappings': {
      type: 'LIST',
      description: 'The addresses by which clients behind address translation reach the port.',
      items: { type: 'OBJECT', description: 'One mapping.', fields: CLIENT_MAPPING },
      noEffect: 'A process is told only the address that it binds to.',
      worksOnWildFly: true,
      xml: objectList('client-mapping', Object.keys(CLIENT_MAPPING)),
    },
  }),
  xml: { path: 'socket-binding' },
};

const NO_SOURCE = 'A process opens its own outgoing connections.';

const REMOTE_DESTINATION = outbound(
  'remote-destination',
  'A named host and port that a server connects to.',
  {
    host: text('The host to connect to.', { required: true, xml: 'remote-destination/@host' }),
    port: port('The port to connect to.', { required: true, xml: 'remote-destination/@port' }),
  },
);

const LOCAL_DESTINATION = outbound(
  'local-destination',
  "A named connection to one of the server's own ports.",
  {
    'socket-binding-ref': text('The socket binding to connect to.', {
      required: true,
      xml: 'local-destination/@socket-binding-ref',
    }),
  },
);

export const SOCKET_BINDING_GROUP: ResourceDefinition = {
  type: 'socket-binding-group',
  description: 'A named set of ports, which server groups share.',
  attributes: restarting('server', {
    name: ownName('The name that server groups and servers refer to.'),
    'default-interface': text('The interface of bindings that name none.', {
      required: true,
      references: 'interface',
    }),
    includes: includes('socket-binding-group', 'Groups whose bindings this one has too.'),
  }),
  children: [SOCKET_BINDING, REMOTE_DESTINATION, LOCAL_DESTINATION],
  check: outboundNamesFault,
  xml: {
    path: 'socket-binding-groups/socket-binding-group',
    order: ['include', 'socket-binding', 'outbound-socket-binding'],
  },
};

export const HOST_SOCKET_BINDING_GROUP: ResourceDefinition = {
  type: 'socket-binding-group',
  description: "Ports for the subsystems of WildFly's host controller.",
  attributes: {
    name: ownName('The name of the group.'),
    'default-interface': text('The interface of bindings that name none.', {
      required: true,
      noEffect: 'A host controller opens only its management ports.',
    }),
    'port-offset': port('Added to every port that is not fixed.', { default: 0, min: -65535 }),
  },
  children: SOCKET_BINDING_GROUP.children?.map(onHost),
  xml: { path: 'socket-binding-group', order: ['socket-binding', 'outbound-socket-binding'] },
};

/** A host's bindings may use interfaces that the domain does not have, and no server depends on them. */
function onHost(binding: ResourceDefinition): ResourceDefinition {
  const attributes = Object.entries(binding.attributes).map(
    ([name, attribute]): [string, AttributeDefinition] => [
      name,
      { ...attribute, references: undefined, restart: undefined },
    ],
  );
  return { ...binding, attributes: Object.fromEntries(attributes) };
}

function outbound(
  kind: string,
  description: string,
  destination: Readonly<Record<string, AttributeDefinition>>,
): ResourceDefinition {
  return {
    type: `${kind}-outbound-socket-binding`,
    description,
    attributes: restarting('server', {
      ...destination,
      'source-interface': text('The interface to connect from.', {
        references: 'interface',
        noEffect: NO_SOURCE,
        worksOnWildFly: true,
      }),
      'source-port': port('The port to connect from.', { noEffect: NO_SOURCE, worksOnWildFly: true }),
      'fixed-source-port': truth('Whether the source port ignores the offset.', {
        default: false,
        noEffect: NO_SOURCE,
        worksOnWildFly: true,
      }),
    }),
    xml: { path: 'outbound-socket-binding', having: kind },
  };
}

function outboundNamesFault(group: Resource): string | undefined {
  const remote = childrenOf(group, REMOTE_DESTINATION.type);
  const twice = [...childrenOf(group, LOCAL_DESTINATION.type).keys()].find((name) => remote.has(name));
  return twice === undefined ? undefined : `Two outbound socket bindings are named ${twice}. Rename one.`;
}
