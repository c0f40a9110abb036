import type { Socket } from 'node:net';

export type Protocol = 'grpc' | 'http' | 'tls';

/** How the preface of HTTP/2 begins, and no request of HTTP/1.1 does. */
const PREFACE = 'PRI ';
/** The type of the record that TLS begins with. */
const HANDSHAKE = 0x16;

/** Tells a connection's protocol, and leaves it paused with its bytes put back. A silent one is dropped. */
export function detectProtocol(socket: Socket, patience: number, serve: (protocol: Protocol) => void): void {
  const deadline = setTimeout(() => socket.destroy(), patience);
  let seen = Buffer.alloc(0);

  function look(data: Buffer): void {
    seen = Buffer.concat([seen, data]);
    const start = seen.toString('latin1', 0, PREFACE.length);
    if (start !== PREFACE && PREFACE.startsWith(start)) return;
    clearTimeout(deadline);
    socket.off('data', look).pause().unshift(seen);
    if (seen[0] === HANDSHAKE) serve('tls');
    else serve(start === PREFACE ? 'grpc' : 'http');
  }

  socket.on('data', look).once('close', () => clearTimeout(deadline));
}
