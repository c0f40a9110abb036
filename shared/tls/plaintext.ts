// The answers to connections that should have been TLS. Each is in the client's own protocol, so that it is shown.
import { createServer as createHttpServer, type IncomingMessage } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import type { Socket } from 'node:net';
import { endpointText } from '../security/endpoint.ts';

const UNAUTHENTICATED = 16;

export const PLAIN_GRPC_REFUSAL =
  'This controller takes gRPC from other machines only over TLS. Upgrade Reeve on this machine, ' +
  'or start the controller with --allow-plain-text until that is done.';

export const CERTIFICATE_NEEDED = 'This controller needs TLS with a client certificate from other machines.';

/** Fails every call, and reads none. */
export function refuseGrpc(socket: Socket, message: string, patience: number): void {
  const server = createHttp2Server({ settings: { maxConcurrentStreams: 4 } });
  server.on('stream', (stream) => {
    stream.on('error', () => socket.destroy());
    if (stream.destroyed || stream.closed) return;
    const status = { 'grpc-status': UNAUTHENTICATED, 'grpc-message': encodeURI(message) };
    stream.respond({ ':status': 200, 'content-type': 'application/grpc', ...status }, { endStream: true });
    stream.session?.close();
  });
  dropAfter(socket, patience);
  server.emit('connection', socket);
}

/** Sends a request on to the secure port, or with none refuses it. */
export function turnAwayHttp(
  socket: Socket,
  secure: { readonly address: string; readonly port: number } | undefined,
  patience: number,
): void {
  const server = createHttpServer((request, response) => {
    const location = secure && locationOf(request, secure.address, secure.port);
    const headers = { Connection: 'close', 'Content-Type': 'text/plain; charset=utf-8' };
    // Unlike 302, this keeps a POST's method and body.
    if (location) response.writeHead(307, { ...headers, Location: location }).end(`Use ${location}\n`);
    else response.writeHead(403, headers).end(`${CERTIFICATE_NEEDED}\n`);
  });
  dropAfter(socket, patience);
  server.emit('connection', socket);
  socket.resume();
}

function locationOf({ headers, socket, url = '' }: IncomingMessage, address: string, port: number): string {
  const local = socket.localAddress ?? '';
  const isSameAddress =
    ['0.0.0.0', '::'].includes(address) || endpointText(address, 0) === endpointText(local, 0);
  const dialled = /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.exec(headers.host ?? '')?.[1] ?? local;
  return `https://${endpointText(isSameAddress ? dialled : address, port)}${url.startsWith('/') ? url : '/'}`;
}

function dropAfter(socket: Socket, patience: number): void {
  const deadline = setTimeout(() => socket.destroy(), patience);
  socket.once('close', () => clearTimeout(deadline));
}
