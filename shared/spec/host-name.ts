import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import { resolveExpression } from '../values/expressions.ts';
import type { Machine } from './machine.ts';
import { Resolved } from './resolved.ts';

/** The name in `host.xml`, else the machine's. */
export function hostNameOf(host: Resource, machine: Machine): string {
  const name = onController(host, '*', machine).text('name') || machine.properties.get('jboss.host.name');
  if (!name) throw new OperationError('This host has no name. Start it with -Djboss.host.name=NAME.');
  return name;
}

/** A host's model as its controller sees it: with its `-D` properties. System properties are for servers. */
export function onController(host: Resource, name: string, machine: Machine): Resolved {
  const { properties, environment } = machine;
  return new Resolved(host, [['host', name]], (text) => resolveExpression(text, properties, environment));
}
