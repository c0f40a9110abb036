import type { Resource } from '../model/resource.ts';
import type { Machine } from './machine.ts';

/**
 * What expressions on a controller see. As in WildFly, the system properties of the domain and of
 * the host are for servers alone: one of them cannot move a management port off loopback.
 */
export function hostProperties(
  _domain: Resource | undefined,
  _host: Resource | undefined,
  machine: Machine,
): ReadonlyMap<string, string> {
  return machine.properties;
}
