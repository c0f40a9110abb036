import type { AddressStep } from '../model/address.ts';
import { included } from './levels.ts';
import { overlay, type Resolved } from './resolved.ts';
import type { Json, ServerResource, ServerSpec } from './server-spec.ts';

const OUTBOUND = ['remote-destination-outbound-socket-binding', 'local-destination-outbound-socket-binding'];

/** A server's interfaces and socket bindings, as resources of a standalone server. */
export function networkResources(domain: Resolved, { interfaces, sockets }: ServerSpec): ServerResource[] {
  const own = domain.child('socket-binding-group', sockets.group);
  const groups = own ? included(domain, 'socket-binding-group', own) : [];
  const group: AddressStep = ['socket-binding-group', sockets.group];
  const bindings = ['socket-binding', ...OUTBOUND].flatMap((type) =>
    [...overlay(groups, type)]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, binding]): ServerResource => ({
        address: [group, [type, name]],
        attributes: attributesOf(binding),
      })),
  );
  return [
    ...Object.entries(interfaces)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, address]): ServerResource => ({
        address: [['interface', name]],
        attributes: criterionFor(address),
      })),
    {
      address: [group],
      attributes: { 'default-interface': sockets.defaultInterface, 'port-offset': sockets.portOffset },
    },
    ...bindings,
  ];
}

/** WildFly looks for an `inet-address` among those of the network cards, which list only 127.0.0.1. */
export function criterionFor(address: string): Record<string, Json> {
  return { [/^127\.(?!0\.0\.1$)[\d.]+$/.test(address) ? 'loopback-address' : 'inet-address']: address };
}

function attributesOf(binding: Resolved): Record<string, Json> {
  const names = Object.keys(binding.resource.attributes).filter((name) => name !== 'name');
  return Object.fromEntries(names.sort().map((name) => [name, binding.json(name)]));
}
