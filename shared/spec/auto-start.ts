import type { Resource } from '../model/resource.ts';
import { resolveExpression } from '../values/expressions.ts';
import { hostNameOf } from './host-name.ts';
import { hostProperties } from './host-properties.ts';
import type { Machine } from './machine.ts';
import { Resolved } from './resolved.ts';

/** Whether a server starts with its host. Throws an OperationError where `auto-start` cannot be resolved. */
export function startsAutomatically(
  domain: Resource,
  host: Resource,
  server: string,
  machine: Machine,
): boolean {
  const properties = hostProperties(domain, host, machine);
  const model = new Resolved(host, [['host', hostNameOf(host, machine)]], (text) =>
    resolveExpression(text, properties, machine.environment),
  );
  const config = model.child('server-config', server);
  return config !== undefined && (config.flag('auto-start') ?? true);
}
