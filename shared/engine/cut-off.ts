// A host that is cut off may well be serving. So its servers read unknown, never stopped or missing.
import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import type { KnownHost } from '../model/known-hosts.ts';
import { type Operation, OperationError } from '../model/operation.ts';
import { resource, type Resource } from '../model/resource.ts';
import type { Scope } from '../model/scope.ts';
import { entriesOf } from '../values/conform.ts';
import { field, isList, type ValueObject } from '../values/value.ts';

/** What the master can say of each server of such a host, by the type of resource. */
const FACTS = {
  'server-config': (name: string, group: string): ValueObject => ({ name, group, status: 'UNKNOWN' }),
  server: (name: string, group: string, host: string): ValueObject => ({
    name,
    host,
    'server-group': group,
    'server-state': 'UNKNOWN',
    'runtime-configuration-state': 'unknown',
  }),
};

const FACT: AttributeDefinition = { type: 'STRING', description: 'As the master knows it.' };

const SERVER_TYPES = Object.entries(FACTS).map(([type, factsOf]): ResourceDefinition => {
  const attributes = Object.fromEntries(Object.keys(factsOf('', '', '')).map((name) => [name, FACT]));
  return { type, description: 'A server of a host that is cut off.', attributes };
});

/** Declares the tree that `standIn` gives. */
export const STAND_IN: ResourceDefinition = {
  type: 'domain',
  description: 'The domain.',
  attributes: {},
  children: [
    { type: 'host', description: 'A host that is cut off.', attributes: {}, children: SERVER_TYPES },
  ],
};

export function cutOffHosts({ knownHosts }: Scope): KnownHost[] {
  return (knownHosts?.list() ?? []).filter(isCutOff);
}

export function cutOffHost(scope: Scope, name: string): KnownHost | undefined {
  return cutOffHosts(scope).find((host) => host.name === name);
}

/** A host that has not joined this master yet has been cut off since the master's own host joined. */
export function cutOffSince(host: KnownHost, { knownHosts, controller }: Scope): string | undefined {
  if (!isCutOff(host)) return undefined;
  const own = knownHosts?.list().find(({ name }) => name === controller.hostName);
  const last = host.events.at(-1);
  const event = last?.type === 'cut-off' ? last : (own?.events.at(-1) ?? last);
  return new Date(event?.time ?? 0).toISOString().replace(/\.\d+/, '');
}

export function cutOffNotice(host: KnownHost, scope: Scope): string {
  return `Host ${host.name} has been cut off from the master since ${cutOffSince(host, scope)}.`;
}

/** It has no code, since scripts take the codes to mean that a resource is gone. */
export function cutOffError(host: KnownHost, scope: Scope): OperationError {
  return new OperationError(
    `${cutOffNotice(host, scope)} Its servers may still be running. Try again when it is back, or ask it on its own port.`,
  );
}

/** Whether the operation asks only for what the master knows of a host's servers. */
export function isKnownToMaster({ name, address, parameters }: Operation): boolean {
  const isListing = name === 'read-children-names' || name === 'read-children-resources';
  if (address.length === 1)
    return isListing && SERVER_TYPES.some(({ type }) => type === field(parameters, 'child-type'));
  const definition = SERVER_TYPES.find(({ type }) => type === address[1]?.[0]);
  if (address.length > 2 || !definition) return false;
  const isFact = (attribute: unknown): boolean =>
    typeof attribute === 'string' && Object.hasOwn(definition.attributes, attribute);
  if (name === 'read-attribute') return isFact(field(parameters, 'name'));
  if (name !== 'query') return name === 'read-resource';
  // A condition on anything else would drop a server as if it were known not to match.
  const where = field(parameters, 'where') ?? {};
  const tested = entriesOf(where)?.map(([attribute]) => attribute);
  return (tested ?? (isList(where) ? where.filter((_, index) => index % 2 === 0) : [])).every(isFact);
}

/** A domain with nothing in it but this host's servers. */
export function standIn({ name: host, servers }: KnownHost): Resource {
  const children = Object.entries(FACTS).map(([type, factsOf]): [string, Map<string, Resource>] => [
    type,
    new Map(servers.map(({ name, group }) => [name, resource(factsOf(name, group, host))])),
  ]);
  const hosts = new Map([[host, { attributes: {}, children: new Map(children) }]]);
  return { attributes: {}, children: new Map([['host', hosts]]) };
}

function isCutOff({ presence }: KnownHost): boolean {
  return presence === 'expected' || presence === 'lost';
}
