import type { X509Certificate } from 'node:crypto';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Peer } from '../security/doorkeeper.ts';
import { isOwnAddress, plainAddress } from '../security/endpoint.ts';

const peers = new WeakMap<Socket, Peer>();

/** The other end of a connection that a management port has accepted. */
export function peerOf(socket: Socket): Peer {
  const peer = peers.get(socket) ?? examine(socket);
  peers.set(socket, peer);
  return peer;
}

export function isEncrypted(socket: Socket): socket is TLSSocket {
  return 'encrypted' in socket;
}

function examine(socket: Socket): Peer {
  const origin = plainAddress(socket.remoteAddress ?? '');
  if (!isEncrypted(socket)) return { origin, isPrivate: isOwnAddress(origin) };
  const certificate: X509Certificate | undefined = socket.authorized
    ? socket.getPeerX509Certificate()
    : undefined;
  return { origin, isPrivate: true, ...(certificate && { certificate }) };
}
