import { cutOffSince } from '../engine/cut-off.ts';
import { choices, noSuchResource } from '../engine/errors.ts';
import { ANY, listedNames, nameOf } from '../engine/places.ts';
import { withWarnings } from '../engine/warnings.ts';
import type { AttributeDefinition, OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import type { HostEvent, KnownHost } from '../model/known-hosts.ts';
import { OperationError } from '../model/operation.ts';
import { resource } from '../model/resource.ts';
import type { Scope } from '../model/scope.ts';
import type { ValueObject } from '../values/value.ts';

const EXPIRY_DAYS = 7;
const DAY = 24 * 60 * 60 * 1000;

const EVENT_TYPES: Readonly<Record<HostEvent['type'], string>> = {
  joined: 'registered',
  left: 'unregistered',
  'cut-off': 'unclean-unregistration',
};

const ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  connected: { type: 'BOOLEAN', description: 'Whether it has a link to the master.', required: true },
  events: {
    type: 'LIST',
    description: 'Its last comings and goings, oldest first.',
    required: true,
    items: {
      type: 'OBJECT',
      description: 'One of them.',
      fields: {
        type: { type: 'STRING', description: 'What happened.', allowed: Object.values(EVENT_TYPES) },
        address: { type: 'STRING', description: 'The network address that it registered from.' },
        timestamp: { type: 'LONG', description: 'When, in milliseconds since 1970.' },
      },
    },
  },
  presence: {
    type: 'STRING',
    description: 'Changes wait for an expected host, and go on without one that is lost or has left.',
    required: true,
    allowed: ['connected', 'expected', 'lost', 'left'],
  },
  'cut-off-since': { type: 'STRING', description: 'Since when it has been expected or lost, in UTC.' },
  protocol: { type: 'INT', description: 'The version of the protocol that it speaks here.', required: true },
  servers: {
    type: 'LIST',
    description: 'Its servers, as it last reported them.',
    required: true,
    items: {
      type: 'OBJECT',
      description: 'A server.',
      fields: {
        name: { type: 'STRING', description: 'Its name.' },
        group: { type: 'STRING', description: 'Its group.' },
      },
    },
  },
};

/** `/core-service=management/host-connection=H`. Only a master has any. */
export const HOST_CONNECTION: ResourceDefinition = {
  type: 'host-connection',
  description: 'A host that the master knows, connected or not.',
  attributes: Object.fromEntries(
    Object.entries(ATTRIBUTES).map(([name, attribute]) => [name, { ...attribute, runtime: true }]),
  ),
  operations: {
    'prune-disconnected': pruning('Forgets the hosts that are lost or have left.', 0),
    'prune-expired': pruning(
      `Forgets the hosts that have been away for ${EXPIRY_DAYS} days.`,
      EXPIRY_DAYS * DAY,
    ),
  },
  list: ({ scope }) =>
    new Map(scope.knownHosts?.list().map((host) => [host.name, resource(attributesOf(host, scope))])),
};

function attributesOf(host: KnownHost, scope: Scope): ValueObject {
  const { presence, protocol, servers, events } = host;
  return {
    connected: presence === 'connected',
    events: events.map(({ type, time, origin }) => ({
      type: EVENT_TYPES[type],
      ...(type === 'joined' && { address: origin ?? 'local' }),
      timestamp: BigInt(Math.round(time)),
    })),
    presence,
    'cut-off-since': cutOffSince(host, scope) ?? null,
    protocol,
    servers: servers.map(({ name, group }) => ({ name, group })),
  };
}

function pruning(description: string, age: number): OperationDefinition {
  return {
    description,
    kind: 'runtime',
    addressOnly: true,
    run: (place) => {
      const { knownHosts, activities } = place.scope;
      if (!knownHosts || !activities) throw new OperationError('Only a running master knows other hosts.');
      const all = knownHosts.list();
      const named = listedNames(nameOf(place)) ?? [nameOf(place)];
      const meant = all.filter(({ name }) => named.includes(ANY) || named.includes(name));
      if (meant.length === 0) throw noSuchResource(place.address, choices(all.map(({ name }) => name)));

      const due = meant.filter(
        ({ events }) => age === 0 || activities.since(events.at(-1)?.time ?? 0) >= age,
      );
      // An expected host may be in the middle of a change, which counts on the master's waiting for it.
      for (const { name, presence } of due) if (presence !== 'expected') knownHosts.forget(name);
      const kept = due.filter(({ presence }) => presence === 'expected');
      return withWarnings(
        {},
        kept.map(({ name }) => `Host ${name} is still expected back, so it is kept until it counts as lost.`),
      );
    },
  };
}
