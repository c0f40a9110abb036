// Notices travel as they are, but for what protobuf cannot leave out.
import type { Endpoint, HostTopology, ServerEndpoint } from '../topology/topology.ts';
import type { HostNotice, MasterNotice, TopologyUpdate } from './notices.ts';

interface WireHostTopology extends HostTopology {
  /** An empty list and none look the same on the wire. */
  readonly reported: boolean;
}

export interface WireMasterNotice extends MasterNotice {
  readonly topology?: Omit<TopologyUpdate, 'hosts'> & { readonly hosts: readonly WireHostTopology[] };
}

export function hostNoticeFromWire({ report, wait, answer }: HostNotice): HostNotice {
  return { report: report && { ...report, servers: report.servers.map(serverFromWire) }, wait, answer };
}

export function masterNoticeToWire({ topology, ...rest }: MasterNotice): WireMasterNotice {
  if (!topology) return rest;
  const hosts = topology.hosts.map((host) => ({ ...host, reported: host.servers !== undefined }));
  return { topology: { ...topology, hosts } };
}

export function masterNoticeFromWire({ topology, ...rest }: WireMasterNotice): MasterNotice {
  if (!topology) return rest;
  const hosts = topology.hosts.map(({ name, connected, reported, servers = [] }) => ({
    name,
    connected,
    ...(reported && { servers: servers.map(serverFromWire) }),
  }));
  return { topology: { ...topology, hosts } };
}

function serverFromWire(wire: ServerEndpoint): ServerEndpoint {
  const { host, server, group, runtime } = wire;
  const deployments = wire.deployments.map(({ name, runtimeName, version, ...endpoint }) => ({
    name,
    runtimeName,
    ...(version && { version }),
    ...endpointFromWire(endpoint),
  }));
  return { host, server, group, ...(runtime && { runtime }), ...endpointFromWire(wire), deployments };
}

function endpointFromWire({ state, http, https }: Endpoint): Endpoint {
  return { state, ...(http && { http }), ...(https && { https }) };
}
