// What stands in for a wildcard, which nobody can connect to.
import { isIP, isIPv4 } from 'node:net';
import type { TrafficReport } from '../link/notices.ts';
import type { Machine } from '../spec/machine.ts';
import type { Endpoint, ServerEndpoint, SocketAddress } from './topology.ts';

const WILDCARD = /^(0\.0\.0\.0|[0:]+)$/;
const LOOPBACK = /^(127\.|::1$)/;

/** The management address if others can reach that, else the first of the machine's own that they might. */
export function ownAddress({ properties, nics }: Machine): string {
  const outer = nics.filter(({ up, loopback }) => up && !loopback).flatMap(({ addresses }) => addresses);
  const candidates = [properties.get('jboss.bind.address.management') ?? '', ...outer];
  return candidates.find((it) => isIPv4(it) && !WILDCARD.test(it) && !LOOPBACK.test(it)) ?? '127.0.0.1';
}

/** `origin` is where the master sees the host. Loopback says only that the two share a machine. */
export function reachable({ servers, address: guess }: TrafficReport, origin = ''): ServerEndpoint[] {
  const isTelling = isIP(origin) !== 0 && !LOOPBACK.test(origin);
  const place = (socket: SocketAddress): SocketAddress => {
    if (!WILDCARD.test(socket.address)) return socket;
    const fits = isTelling && (isIPv4(origin) || !isIPv4(socket.address));
    return { ...socket, address: fits ? origin : guess };
  };
  const placed = <Part extends Endpoint>(part: Part): Part => ({
    ...part,
    ...(part.http && { http: place(part.http) }),
    ...(part.https && { https: place(part.https) }),
  });
  return servers.map((server) => ({ ...placed(server), deployments: server.deployments.map(placed) }));
}
