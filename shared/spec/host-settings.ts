import { constantHeadersOf } from '../management/constant-headers.ts';
import { auditSettings } from '../audit/settings.ts';
import type { Resource } from '../model/resource.ts';
import { tlsOf } from '../tls/read-settings.ts';
import { Expression } from '../values/value.ts';
import type { HostSettings, Listener } from './controller-settings.ts';
import { hostNameOf, onController } from './host-name.ts';
import { addressOf } from './interfaces.ts';
import type { Machine } from './machine.ts';
import { masterOf } from './master-settings.ts';
import { Paths } from './paths.ts';
import { realmOf } from './realms.ts';
import { overlay, type Resolved } from './resolved.ts';
import { MAX_PORT } from './sockets.ts';

const LISTENERS = [
  ['http-interface', 9990],
  ['native-interface', 9999],
] as const;

/** How a controller listens and finds its master. Throws an OperationError for what it cannot honour. */
export function hostSettings(host: Resource, machine: Machine): HostSettings {
  const name = hostNameOf(host, machine);
  const model = onController(host, name, machine);
  const paths = new Paths(overlay([model], 'path'), machine.properties, name);
  // The audit log reads these itself. Here a fault in them refuses a write, a reload or a check.
  auditSettings(model, paths);
  const listeners = LISTENERS.flatMap(([kind, standardPort]): Listener[] => {
    const source = model.child('core-service', 'management')?.child('management-interface', kind);
    if (!source) return [];
    const locate = (attribute: string): string => addressFor(source, attribute, model, machine);
    const address = locate('interface');
    const realm = realmOf(source, model, paths);
    const tls = tlsOf(source, { host: model, paths, properties: machine.properties, addressOf: locate });
    const headers = source.has('constant-headers') && { headers: constantHeadersOf(source) };
    return [{ kind, address, ...portOf(source, standardPort), realm, tls, ...originsOf(source), ...headers }];
  });
  const master = masterOf(model, machine);
  return { name, listeners, ...(master && { master }) };
}

function addressFor(
  listener: Resolved,
  attribute: string,
  host: Resolved,
  { nics, properties }: Machine,
): string {
  const name = listener.required(attribute);
  const source = host.child('interface', name);
  if (!source) {
    throw listener.fault(attribute, `This host has no interface ${name}. Add it to the host's <interfaces>.`);
  }
  return addressOf(source, { hostName: host.name, nics, properties });
}

function originsOf(listener: Resolved): Pick<Listener, 'allowedOrigins'> {
  return listener.has('allowed-origins') ? { allowedOrigins: listener.texts('allowed-origins') } : {};
}

function portOf(listener: Resolved, standard: number): Pick<Listener, 'port' | 'portProperty'> {
  const raw = listener.raw('port');
  const portProperty = raw instanceof Expression ? /^\$\{([\w.-]+)[,:}]/.exec(raw.text)?.[1] : undefined;
  return { port: listener.integer('port', 0, MAX_PORT) ?? standard, ...(portProperty && { portProperty }) };
}
