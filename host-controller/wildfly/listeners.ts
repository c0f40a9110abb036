import type { Listeners } from '../../shared/spec/server-status.ts';
import type { SocketAddress } from '../../shared/topology/topology.ts';
import { field, isObject } from '../../shared/values/value.ts';
import type { Connection } from './connection.ts';
import { step } from './differences.ts';
import type { WildFlyServerSpec } from './resources.ts';

/** Where a JVM's socket bindings are, by name. A port that was changed waits for a reload, so the spec may be ahead. */
export type Bound = Readonly<Record<string, SocketAddress>>;

const TIMEOUT = 5000;

export function boundIn({ sockets }: WildFlyServerSpec): Bound {
  return Object.fromEntries(
    Object.entries(sockets.bindings).map(([name, { address, port }]) => [name, { address, port }]),
  );
}

export async function askBound(connection: Connection, { sockets }: WildFlyServerSpec): Promise<Bound> {
  const parameters = { 'child-type': 'socket-binding', 'include-runtime': true };
  const question = step([['socket-binding-group', sockets.group]], 'read-children-resources', parameters);
  const bindings = await connection.run(question, TIMEOUT);
  return Object.fromEntries(
    Object.entries(isObject(bindings) ? bindings : {}).flatMap(([name, binding]) => {
      const [address, port] = [field(binding, 'bound-address'), field(binding, 'bound-port')];
      return typeof address === 'string' && typeof port === 'number' ? [[name, { address, port }]] : [];
    }),
  );
}

/** `open` are the ports that it listens on. One that is not up yet is shown where it is going to be. */
export function listenersOf(bound: Bound, open: readonly number[] | undefined, binding = 'http'): Listeners {
  const at = (name: string): SocketAddress | undefined => {
    const found = Object.hasOwn(bound, name) ? bound[name] : undefined;
    const listens = found && (open ? open.includes(found.port) : name === binding && found.port !== 0);
    return listens ? found : undefined;
  };
  const [http, https] = [binding === 'https' ? undefined : at(binding), at('https')];
  return { ...(http && { http }), ...(https && { https }) };
}
