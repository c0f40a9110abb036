import { folderNameFault } from '../definitions/folder-name.ts';
import { namesSecret } from '../diff/masking.ts';
import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import { unsealed } from '../secrets/sealed.ts';
import { resolveExpression } from '../values/expressions.ts';
import type { Machine } from './machine.ts';
import { Resolved } from './resolved.ts';

/** The name in `host.xml`, else `jboss.host.name`. */
export function hostNameOf(host: Resource, machine: Machine): string {
  const unnamed = onController(host, '*', machine);
  // The model keeps the name as plain text, though files write an expression there too.
  const stated = unnamed.resolve(unnamed.text('name') ?? '', 'name');
  const name = stated || (machine.properties.get('jboss.host.name') ?? '');
  const fault = folderNameFault(name);
  if (fault) {
    const remedy = stated ? 'Change the name in its file.' : 'Start it with -Djboss.host.name=NAME.';
    throw new OperationError(`This host cannot be called ${JSON.stringify(name)}: ${fault}. ${remedy}`);
  }
  return name;
}

/**
 * A host's model as its controller sees it: with its `-D` properties. As in WildFly, system properties
 * are for servers alone, so one of them cannot move a management port off loopback.
 */
export function onController(host: Resource, name: string, machine: Machine): Resolved {
  const { properties, environment, keys } = machine;
  return new Resolved(host, [['host', name]], (expression, setting = '') => {
    const text = resolveExpression(expression, properties, environment);
    // The fault of any other setting, such as a port, would repeat its value.
    const isSecret = namesSecret(setting) || /^value$|credential-reference$/.test(setting);
    return isSecret ? unsealed(text, keys) : text;
  });
}
