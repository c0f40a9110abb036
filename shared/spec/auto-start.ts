import type { Resource } from '../model/resource.ts';
import { hostNameOf, onController } from './host-name.ts';
import type { Machine } from './machine.ts';

/** Whether a server starts with its host. Throws an OperationError where `auto-start` cannot be resolved. */
export function startsAutomatically(host: Resource, server: string, machine: Machine): boolean {
  const config = onController(host, hostNameOf(host, machine), machine).child('server-config', server);
  return config !== undefined && (config.flag('auto-start') ?? true);
}
