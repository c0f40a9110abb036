import { once } from 'node:events';
import { createServer } from 'node:net';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { type ManagementPort, openManagementPort, type PortOptions } from '../../shared/management/port.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import type { Listener } from '../../shared/spec/controller-settings.ts';

/** Opens a management port, or says which flag would let it open. */
export async function listen(options: PortOptions, hostFile: string): Promise<ManagementPort> {
  try {
    return await openManagementPort(options);
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal(explain(error, options.listener, hostFile));
  }
}

/** Refuses listeners that could not open once those that are `held` have closed. */
export async function checkListeners(
  wanted: readonly Listener[],
  held: readonly Listener[],
  hostFile: string,
): Promise<void> {
  for (const listener of wanted) {
    const isHeld = held.some(({ port }) => port === listener.port);
    const server = createServer((socket) => socket.destroy());
    try {
      await once(server.listen(isHeld ? 0 : listener.port, listener.address), 'listening');
    } catch (error) {
      throw new Refusal(explain(error, listener, hostFile));
    } finally {
      server.close();
    }
  }
}

function explain(error: unknown, { kind, address, port, portProperty }: Listener, hostFile: string): string {
  const place = `The management port ${endpointText(address, port)}`;
  const otherPort = portProperty
    ? `Choose another with -D${portProperty}=PORT.`
    : `Change the port of ${kind} in ${hostFile}.`;
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `${place} is in use. ${otherPort}`;
    case 'EACCES':
      return `${place} is not open to this user. ${otherPort}`;
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `${place} cannot be opened: this machine has no address ${address}. Choose one with -bmanagement ADDRESS.`;
    default:
      return `${place} cannot be opened: ${messageOf(error)}`;
  }
}
