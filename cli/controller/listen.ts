import { once } from 'node:events';
import { createServer } from 'node:net';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { type ManagementPort, openManagementPort, type PortOptions } from '../../shared/management/port.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import { checkModules } from '../../shared/security/plug-in.ts';
import type { Listener } from '../../shared/spec/controller-settings.ts';
import { endpointsOf, ListenFault } from '../../shared/tls/entrance.ts';
import { checkStores } from '../../shared/tls/keyring.ts';

/** Opens a management port, or says which flag would let it open. */
export async function listen(options: PortOptions, hostFile: string): Promise<ManagementPort> {
  await checkModules(options.listener.realm);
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
    await checkModules(listener.realm);
    if (listener.tls) await checkStores(listener.tls);
    for (const { address, port } of endpointsOf(listener)) {
      const isHeld = held.flatMap(endpointsOf).some((endpoint) => endpoint.port === port);
      const server = createServer((socket) => socket.destroy());
      try {
        await once(server.listen(isHeld ? 0 : port, address), 'listening');
      } catch (error) {
        throw new Refusal(explain(new ListenFault(error, { address, port }), listener, hostFile));
      } finally {
        server.close();
      }
    }
  }
}

function explain(error: unknown, listener: Listener, hostFile: string): string {
  const { address, port } = error instanceof ListenFault ? error : listener;
  const isSecure = port !== listener.port || address !== listener.address;
  const { kind, portProperty } = listener;
  const place = `The management port ${endpointText(address, port)}`;
  const otherPort =
    portProperty && !isSecure
      ? `Choose another with -D${portProperty}=PORT.`
      : `Change the ${isSecure ? 'secure-port' : 'port'} of ${kind} in ${hostFile}.`;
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
