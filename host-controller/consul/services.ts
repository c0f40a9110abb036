import { endpointText } from '../../shared/security/endpoint.ts';
import type { Availability, Endpoint, ServerEndpoint, Topology } from '../../shared/topology/topology.ts';
import { type ConsulSettings, PLACEHOLDER } from './settings.ts';

/** Consul refuses a value of more than 512 bytes. */
const LONGEST_META = 128;
const LONGEST_LABEL = 63;
const ARCHIVE = /\.(zip|tar\.gz|tgz|[jwer]ar)$/i;

/** The key in `Meta` by which a host knows its own entries, those of its earlier controllers too. */
export const OWNER = 'reeve-owner';

/** A service instance, in Consul's words. */
export interface Service {
  readonly ID: string;
  readonly Name: string;
  readonly Tags: readonly string[];
  readonly Address: string;
  readonly Port: number;
  readonly Meta: Readonly<Record<string, string>>;
}

export interface Instance {
  readonly service: Service;
  readonly state: Availability;
}

interface Part extends Endpoint {
  readonly name: string;
  readonly runtimeName: string;
  readonly version?: string;
}

/** By id. Deployments that come to one name and address are one instance, which is ready when all are. */
export function instancesOf(
  topology: Topology,
  settings: ConsulSettings,
  owner: string,
): Map<string, Instance> {
  const instances = new Map<string, Instance>();
  for (const server of topology.hosts.flatMap((host) => host.servers ?? [])) {
    for (const part of partsOf(server)) {
      const service = serviceOf(server, part, settings, owner);
      if (!service) continue;
      const other = instances.get(service.ID);
      const Tags = [...new Set([...(other?.service.Tags ?? []), ...service.Tags])];
      const state = other && other.state !== 'ready' ? other.state : part.state;
      instances.set(service.ID, { service: { ...(other?.service ?? service), Tags }, state });
    }
  }
  return instances;
}

/** A balancer serves with no deployment, and goes by its group's name. An empty WildFly serves nothing. */
function partsOf(server: ServerEndpoint): readonly Part[] {
  if (server.runtime === 'process' || server.runtime === 'wildfly') return server.deployments;
  return [{ ...server, name: server.group, runtimeName: server.group }];
}

function serviceOf(
  { host, group, server }: ServerEndpoint,
  { http, https, name, runtimeName, version = '' }: Part,
  settings: ConsulSettings,
  owner: string,
): Service | undefined {
  const socket = http ?? https;
  if (!socket) return undefined;
  const facts: Record<string, string> = { host, group, server, version };
  facts.deployment = runtimeName.replace(ARCHIVE, '');
  const fill = (text: string): string => text.replace(PLACEHOLDER, (_, fact: string) => facts[fact] ?? '');
  const Name = dnsLabel(fill(settings.service)) || dnsLabel(group) || 'reeve';
  const secure = https && endpointText(https.address, https.port);
  const meta = {
    host,
    group,
    server,
    deployment: name,
    version,
    scheme: http ? 'http' : 'https',
    https: secure,
  };
  const entries = Object.entries(meta).flatMap(([key, value]): [string, string][] =>
    value ? [[`reeve-${key}`, shortened(value)]] : [],
  );
  return {
    ID: ['reeve', host, server, Name, String(socket.port)].map(idPart).join(':'),
    Name,
    Tags: settings.tags.map(fill).filter((tag) => tag !== ''),
    Address: socket.address,
    Port: socket.port,
    Meta: { ...Object.fromEntries(entries), [OWNER]: owner },
  };
}

/** Consul's DNS finds no other name. */
function dnsLabel(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return plain
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, LONGEST_LABEL)
    .replace(/^-|-$/g, '');
}

/** An id is a part of a URL's path, where not every Consul decodes an escape. */
function idPart(text: string): string {
  return text.replace(/[^\w.-]/gu, (character) => `~${Buffer.from(character).toString('hex')}`);
}

function shortened(text: string): string {
  return [...text].slice(0, LONGEST_META).join('');
}
