import { lookup } from 'node:dns/promises';
import { createServer, isIPv4 } from 'node:net';
import { codeOf, Refusal } from '../../../shared/errors.ts';
import type { BindingSpec } from '../../../shared/spec/server-spec.ts';
import { canonical, holderOf, type Listener, listeners } from '../system/listeners.ts';

/** Where a probe connects, and the sockets that the kernel might hand its connection to. */
export interface Endpoint {
  readonly address: string;
  readonly port: number;
  readonly sockets: readonly Listener[];
  readonly isSecure?: boolean;
}

const LOOPBACK_OF = new Map([
  ['0.0.0.0', ['127.0.0.1']],
  ['::', ['::1', '127.0.0.1']],
]);

/** Binds the port for a moment, which is the only exact test. Other errors are the app's to meet. */
export async function requireFreePort({ address, port }: BindingSpec): Promise<void> {
  const error = await new Promise<Error | undefined>((resolve) => {
    const server = createServer((socket) => socket.destroy()).once('error', resolve);
    server.listen({ host: address, port, exclusive: true }, () => server.close(() => resolve(undefined)));
  });
  if (codeOf(error) !== 'EADDRINUSE') return;
  const sockets = listeners().filter((listener) => listener.port === port);
  throw new Refusal(portTaken({ address, port, sockets }));
}

export function portTaken({ address, port, sockets }: Endpoint): string {
  const holder = holderOf(sockets);
  return (
    `port ${port} on ${address} is held by another process${holder ? ` (${holder})` : ''}. ` +
    "Stop that process, or change this server's socket-binding-port-offset"
  );
}

/** The addresses at which an app that was told to listen on `host` can be reached. */
export async function probeAddresses(host: string): Promise<string[]> {
  const found = await lookup(host, { all: true });
  return found.flatMap(({ address }) => LOOPBACK_OF.get(canonical(address)) ?? address);
}

/** As in the kernel, a socket on the very address wins over a wildcard. */
export function endpointAt(address: string, port: number, all: readonly Listener[]): Endpoint | undefined {
  const exact = canonical(address);
  for (const bound of isIPv4(exact) ? [exact, '0.0.0.0', '::'] : [exact, '::']) {
    const sockets = all.filter((listener) => listener.port === port && listener.address === bound);
    if (sockets.length > 0) return { address, port, sockets };
  }
  return undefined;
}
