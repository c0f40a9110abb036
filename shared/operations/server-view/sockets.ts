import { nameOf } from '../../engine/places.ts';
import type { Place, ResourceDefinition } from '../../model/definition.ts';
import type { Resource } from '../../model/resource.ts';
import type { BindingSpec, ServerSpec } from '../../spec/server-spec.ts';
import type { DeploymentStatus } from '../../spec/server-status.ts';
import { asWritten, declaredBinding } from './declared.ts';
import { runtimeAttribute, statusOf, viewsOf } from './running.ts';

const BINDING: ResourceDefinition = {
  type: 'socket-binding',
  description: 'A socket that the server may listen on.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the binding.' },
    interface: { type: 'STRING', description: "The interface that gives its address, if not the group's." },
    port: { type: 'INT', description: 'Its port, without the offset.', default: 0, expressions: true },
    'fixed-port': { type: 'BOOLEAN', description: 'Whether the offset is left out.' },
    'multicast-address': { type: 'STRING', description: 'The multicast group that it joins.' },
    'multicast-port': { type: 'INT', description: 'The port of that group.' },
    bound: runtimeAttribute('BOOLEAN', "Whether one of the server's processes listens on its TCP port."),
    'bound-address': runtimeAttribute('STRING', 'Its address, while it is bound.'),
    'bound-port': runtimeAttribute('INT', 'Its port with the offset, while it is bound.'),
  },
};

const REMOTE: ResourceDefinition = {
  type: 'remote-destination-outbound-socket-binding',
  description: 'A place elsewhere that the server may connect to.',
  attributes: {
    host: { type: 'STRING', description: 'The name or address of the destination.' },
    port: { type: 'INT', description: 'The port of the destination.' },
  },
};

const LOCAL: ResourceDefinition = {
  type: 'local-destination-outbound-socket-binding',
  description: 'One of its own sockets that the server may connect to.',
  attributes: {
    'socket-binding-ref': { type: 'STRING', description: 'The socket binding that it leads to.' },
  },
};

export const SOCKET_GROUP_VIEW: ResourceDefinition = {
  type: 'socket-binding-group',
  description: "The server's socket binding group, with the bindings of those that it includes.",
  attributes: {
    name: { type: 'STRING', description: 'The name of the group.' },
    'default-interface': { type: 'STRING', description: 'The interface of a binding that names none.' },
    'port-offset': { type: 'INT', description: 'What is added to each port that is not fixed.' },
  },
  children: [BINDING, REMOTE, LOCAL],
  list: (server) => {
    const { spec, deployments } = statusOf(server, nameOf(server));
    return new Map(spec ? [[spec.sockets.group, groupOf(server, spec, deployments)]] : []);
  },
};

function groupOf(server: Place, spec: ServerSpec, processes: readonly DeploymentStatus[]): Resource {
  const { group, defaultInterface, portOffset, bindings, outbound } = spec.sockets;
  const inbound = viewsOf(bindings, (binding, name) => {
    const boundPort = boundPortOf(binding, processes);
    const declared = declaredBinding(server, group, name);
    const port = binding.fixed || binding.port === 0 ? binding.port : binding.port - portOffset;
    return {
      name,
      interface: asWritten(server, declared, 'interface', binding.interface),
      port: asWritten(server, declared, 'port', port),
      'fixed-port': binding.fixed,
      'multicast-address': binding.multicast?.address,
      'multicast-port': binding.multicast?.port,
      bound: boundPort !== undefined,
      'bound-address': boundPort === undefined ? undefined : binding.address,
      'bound-port': boundPort,
    };
  });
  const outboundOf = (local: boolean): typeof outbound =>
    Object.fromEntries(
      Object.entries(outbound).filter(([, { binding }]) => local === (binding !== undefined)),
    );
  const children = [
    [BINDING.type, inbound],
    [REMOTE.type, viewsOf(outboundOf(false), ({ host, port }) => ({ host, port }))],
    [LOCAL.type, viewsOf(outboundOf(true), ({ binding }) => ({ 'socket-binding-ref': binding }))],
  ] as const;
  return {
    attributes: { name: group, 'default-interface': defaultInterface, 'port-offset': portOffset },
    children: new Map(children.filter(([, resources]) => resources.size > 0)),
  };
}

function boundPortOf({ port }: BindingSpec, processes: readonly DeploymentStatus[]): number | undefined {
  return processes.some(({ ports }) => ports.includes(port)) ? port : undefined;
}
