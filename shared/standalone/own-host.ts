// What a standalone server's controller takes from the file when it starts.
import { resource, type Resource } from '../model/resource.ts';
import type { HostSettings } from '../spec/controller-settings.ts';
import { hostSettings } from '../spec/host-settings.ts';
import type { Machine } from '../spec/machine.ts';
import type { Resolved } from '../spec/resolved.ts';
import { MAX_PORT } from '../spec/sockets.ts';
import type { Value } from '../values/value.ts';
import { OWN, SERVER_NAME } from './names.ts';
import { withChildren } from './projection.ts';
import { resolvedServer } from './resolved-server.ts';

const MASTER = { name: OWN, 'domain-controller': { local: {} }, standalone: true };

/** It has no interfaces and no paths, which would hide every change to the domain's. */
export function hostOf(server: Resource, machine: Machine, suspended = false): Resource {
  const { name, machine: own } = resolvedServer(server, machine);
  // Only an order can start a server suspended.
  const config = withChildren(resource({ group: OWN, 'auto-start': !suspended }), {
    'system-property': [
      ['jboss.server.name', resource({ value: name })],
      ['jboss.node.name', resource({ value: own.properties.get('jboss.node.name') ?? name })],
    ],
  });
  return withChildren(resource(MASTER), {
    'core-service': [['management', resource()]],
    'server-config': [[SERVER_NAME, config]],
  });
}

/** The management ports, which follow their socket bindings. Throws an OperationError. */
export function settingsOf(server: Resource, machine: Machine): HostSettings {
  const { root, machine: own } = resolvedServer(server, machine);
  const management = root.child('core-service', 'management');
  const sockets = new Map(
    management?.children('management-interface').map((each) => [each.name, socketOf(each, root)]),
  );
  const placed = withChildren(management?.resource ?? resource(), {
    'management-interface': [...sockets].map(([name, { listener }]) => [name, listener]),
  });
  const host = withChildren({ ...server, attributes: MASTER }, { 'core-service': [['management', placed]] });
  const settings = hostSettings(host, own);
  const listeners = settings.listeners.map(({ tls, ...listener }) => {
    const { offset = 0, secureOffset = 0 } = sockets.get(listener.kind) ?? {};
    const secure = tls?.secure && { secure: { ...tls.secure, port: tls.secure.port + secureOffset } };
    return { ...listener, port: listener.port + offset, tls: tls && { ...tls, ...secure } };
  });
  return { ...settings, listeners };
}

/** A management interface in the form that a host has it, and what is to be added to its ports. */
function socketOf(
  listener: Resolved,
  root: Resolved,
): { listener: Resource; offset?: number; secureOffset?: number } {
  const isBound = listener.has('socket-binding') || !listener.has('interface');
  const plain = isBound ? bindingOf(listener, 'socket-binding', root) : undefined;
  const secure = listener.has('secure-socket-binding')
    ? bindingOf(listener, 'secure-socket-binding', root)
    : undefined;
  const attributes = {
    ...listener.resource.attributes,
    ...(plain && { interface: plain.interface, port: plain.port }),
    ...(secure && { 'secure-interface': secure.interface, 'secure-port': secure.port }),
  };
  return { listener: resource(attributes), offset: plain?.offset, secureOffset: secure?.offset };
}

function bindingOf(
  listener: Resolved,
  attribute: string,
  root: Resolved,
): { interface: Value; port: Value; offset: number } {
  const name = listener.required(attribute);
  const [group] = root.children('socket-binding-group');
  const binding = group?.child('socket-binding', name);
  if (!group || !binding) {
    throw listener.fault(attribute, `There is no socket binding ${name}. Add it, or choose another.`);
  }
  const port = binding.integer('port', 0, MAX_PORT) ?? 0;
  const isFixed = port === 0 || binding.flag('fixed-port');
  return {
    interface: binding.raw('interface') ?? group.raw('default-interface'),
    port: binding.raw('port') ?? 0,
    offset: isFixed ? 0 : (group.integer('port-offset', 1 - port, MAX_PORT - port) ?? 0),
  };
}
