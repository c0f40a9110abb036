// HAProxy's names say what they stand for, so a controller needs no notes to read a process that it adopts.
import type { RouteSpec } from '../../shared/spec/haproxy.ts';
import type { ServerId, SocketAddress } from '../../shared/topology/topology.ts';

/** One of HAProxy's backends. Routes with the same target share it. */
export type Pool = Pick<RouteSpec, 'group' | 'deployment' | 'sticky'>;

/** One of HAProxy's servers. A server that moves to another address becomes a new one. */
export interface Seat extends ServerId, SocketAddress {}

export function poolName({ group, deployment = '', sticky }: Pool): string {
  return joined([group, deployment, sticky ? 'sticky' : 'any']);
}

export function poolNamed(name: string): Pool | undefined {
  const [group, deployment, manner] = parted(name);
  if (group === undefined || manner === undefined) return undefined;
  return { group, ...(deployment && { deployment }), sticky: manner === 'sticky' };
}

export function seatName({ host, server, address, port }: Seat): string {
  return joined([host, server, address, String(port)]);
}

export function seatNamed(name: string): Seat | undefined {
  const [host = '', server = '', address = '', port] = parted(name);
  return port === undefined ? undefined : { host, server, address, port: Number(port) };
}

export function isSameServer(a: ServerId, b: ServerId): boolean {
  return a.host === b.host && a.server === b.server;
}

/** Any other character could end a word or a command, in the file or on the socket. */
function joined(parts: readonly string[]): string {
  const escape = (unit: string): string => `_${unit.charCodeAt(0).toString(16)}_`;
  return parts.map((part) => part.replace(/[^A-Za-z0-9.-]/g, escape)).join(':');
}

function parted(name: string): string[] {
  const unescape = (_: string, code: string): string => String.fromCharCode(parseInt(code, 16));
  return name.split(':').map((part) => part.replace(/_([0-9a-f]+)_/g, unescape));
}
