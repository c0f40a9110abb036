import { isIP } from 'node:net';
import { addressOf, type Network, parseHost } from './interfaces.ts';
import { included, type Levels, referenced } from './levels.ts';
import { lastWith, overlay, type Resolved, SettingError } from './resolved.ts';
import type { BindingSpec, OutboundSpec, ServerSpec, SocketsSpec } from './server-spec.ts';
import { isMulticast } from './subnets.ts';

export const MAX_PORT = 65_535;

/** A server's bindings and interfaces. An interface that no binding uses is left out if it has no address. */
export function socketsOf(levels: Levels, network: Network): Pick<ServerSpec, 'sockets' | 'interfaces'> {
  const { domain, group, host, server } = levels;
  const chooser = lastWith([group, server], 'socket-binding-group') ?? group;
  const bindingGroup = referenced(chooser, 'socket-binding-group', domain, 'socket-binding-group');
  const groups = included(domain, 'socket-binding-group', bindingGroup);
  const offsetSource = lastWith([group, server], 'socket-binding-port-offset');
  const portOffset = offsetSource?.integer('socket-binding-port-offset', -MAX_PORT, MAX_PORT) ?? 0;
  const defaultInterface =
    lastWith([group, server], 'socket-binding-default-interface')?.text('socket-binding-default-interface') ??
    bindingGroup.required('default-interface');

  const addresses = new Map<string, string | SettingError>();
  for (const [name, source] of overlay([domain, host, server], 'interface')) {
    addresses.set(name, addressOrFault(source, network));
  }

  const bindings = new Map<string, BindingSpec>();
  for (const [name, binding] of overlay(groups, 'socket-binding')) {
    const interfaceName = binding.text('interface') ?? defaultInterface;
    const address = addresses.get(interfaceName) ?? noSuchInterface(binding, interfaceName);
    if (address instanceof SettingError) throw address;
    const port = portOf(binding, portOffset, offsetSource ?? server);
    bindings.set(name, { interface: interfaceName, address, ...port, ...multicastOf(binding) });
  }

  return {
    interfaces: Object.fromEntries(
      [...addresses].filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
    ),
    sockets: {
      group: bindingGroup.name,
      portOffset,
      defaultInterface,
      bindings: Object.fromEntries(bindings),
      outbound: outboundOf(groups, bindings),
    },
  };
}

function addressOrFault(source: Resolved, network: Network): string | SettingError {
  try {
    return addressOf(source, network);
  } catch (error) {
    if (error instanceof SettingError) return error;
    throw error;
  }
}

function noSuchInterface(binding: Resolved, name: string): SettingError {
  return binding.fault(
    'interface',
    `Neither the domain nor this host has an interface ${name}. Add it, or choose another.`,
  );
}

function portOf(binding: Resolved, offset: number, offsetSource: Resolved): { port: number; fixed: boolean } {
  const base = binding.integer('port', 0, MAX_PORT) ?? 0;
  const fixed = binding.flag('fixed-port') ?? false;
  if (fixed || base === 0) return { port: base, fixed };
  const port = base + offset;
  if (port >= 1 && port <= MAX_PORT) return { port, fixed };
  throw binding.fault(
    'port',
    `${base} with the offset ${offset} is ${port}, and a port must be from 1 to ${MAX_PORT}. ` +
      `Change the port, or socket-binding-port-offset of ${offsetSource.path}.`,
  );
}

/** All members of a multicast group share its port, so the offset does not apply. */
function multicastOf(binding: Resolved): Pick<BindingSpec, 'multicast'> {
  const address = binding.parsed('multicast-address', 'a multicast address such as 230.0.0.4', (text) => {
    const host = parseHost(text);
    return host !== undefined && isIP(host) && !isMulticast(host) ? undefined : host;
  });
  if (address === undefined) return {};
  return { multicast: { address, port: binding.integer('multicast-port', 0, MAX_PORT) ?? 0 } };
}

function outboundOf(
  groups: readonly Resolved[],
  bindings: ReadonlyMap<string, BindingSpec>,
): SocketsSpec['outbound'] {
  const outbound = new Map<string, OutboundSpec>();
  for (const [name, remote] of overlay(groups, 'remote-destination-outbound-socket-binding')) {
    outbound.set(name, { host: remote.required('host'), port: remote.integer('port', 0, MAX_PORT) ?? 0 });
  }
  for (const [name, local] of overlay(groups, 'local-destination-outbound-socket-binding')) {
    const reference = local.required('socket-binding-ref');
    const target = bindings.get(reference);
    if (!target) {
      const problem = `The server has no socket binding ${reference}. Add it, or choose another.`;
      throw local.fault('socket-binding-ref', problem);
    }
    outbound.set(name, { host: target.address, port: target.port, binding: reference });
  }
  return Object.fromEntries(outbound);
}
