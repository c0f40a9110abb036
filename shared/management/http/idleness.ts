import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { LOBBY } from '../../limits/lobby.ts';

/** What a client must send of a refused body in each period of patience, and for how many periods it may. */
const LEAST_BYTES = 16 * 1024;
const MOST_PERIODS = 30;

const admitted = new WeakSet<Socket>();

/** A request on this connection has logged in. */
export function noteLogin({ socket }: IncomingMessage): void {
  admitted.add(socket);
  LOBBY.admit(socket);
}

/**
 * Drops connections that strangers hold without using them. Node's own timers start afresh with every byte,
 * and with every request.
 */
export function limitIdleness(server: Server, patience: number): void {
  const watchers = new WeakMap<Socket, (response: ServerResponse) => void>();
  const onRequest = ({ socket }: IncomingMessage, response: ServerResponse): void =>
    watchers.get(socket)?.(response);
  server.on('connection', (socket: Socket) => watchers.set(socket, watch(socket, patience)));
  server.on('request', onRequest).on('checkContinue', onRequest);
}

function watch(socket: Socket, patience: number): (response: ServerResponse) => void {
  const unfinished = new Set<ServerResponse>();
  let [bytesRead, periods] = [0, 0];

  function isIdle(): boolean {
    const [response] = unfinished;
    if (!response) return !admitted.has(socket);
    if (!response.headersSent) return false;
    // An answer that has ended and is still here is one that the client does not read.
    if (response.req.complete) return response.writableEnded && !admitted.has(socket);
    return socket.bytesRead - bytesRead < LEAST_BYTES || ++periods >= MOST_PERIODS;
  }

  const timer = setInterval(() => {
    if (isIdle()) socket.destroy();
    ({ bytesRead } = socket);
  }, patience).unref();
  socket.once('close', () => clearInterval(timer));

  const restart = (): void => {
    timer.refresh();
    [bytesRead, periods] = [socket.bytesRead, 0];
  };
  return (response) => {
    if (unfinished.size === 0) restart();
    unfinished.add(response);
    response.once('close', () => {
      unfinished.delete(response);
      if (!socket.destroyed) restart();
    });
  };
}
