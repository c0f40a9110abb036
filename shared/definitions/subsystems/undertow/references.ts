import type { Address } from '../../../model/address.ts';
import { childrenOf, type Resource, resourceAt } from '../../../model/resource.ts';
import { withIncludes } from '../../../spec/includes.ts';
import { field } from '../../../values/value.ts';
import { textOf } from '../../../xml/drafts.ts';
import { isOlderThan } from '../subsystem.ts';
import { LISTENERS } from './listeners.ts';

/** A file from before WildFly checked a reference may well break it, in a profile that nobody runs. */
export function referenceFault(undertow: Resource, _: Address, tree: Resource): string | undefined {
  return (
    (isOlderThan(undertow, 3) ? undefined : bindingFault(undertow, tree)) ??
    (isOlderThan(undertow, 4) ? undefined : defaultHostFault(undertow))
  );
}

/** A profile may be used with any socket binding group, so it is enough that one has all the bindings. */
function bindingFault(undertow: Resource, tree: Resource): string | undefined {
  const needed = [...childrenOf(undertow, 'server').values()]
    .flatMap((server) => LISTENERS.flatMap(({ type }) => [...childrenOf(server, type).values()]))
    .flatMap(({ attributes }) => [field(attributes, 'socket-binding'), field(attributes, 'redirect-socket')])
    .filter((name) => typeof name === 'string');
  const groups = [...childrenOf(tree, 'socket-binding-group').keys()].map((name) => bindingsOf(tree, name));
  const missing = needed.find((name) => !groups.some((group) => group.includes(name)));
  if (missing !== undefined) {
    return `a listener needs the socket binding '${missing}' in some socket binding group. Add or keep it, or choose another`;
  }
  if (needed.length === 0 || groups.some((group) => needed.every((name) => group.includes(name))))
    return undefined;
  return `one socket binding group must have all that the listeners need: ${[...new Set(needed)].join(', ')}`;
}

function bindingsOf(tree: Resource, group: string): string[] {
  const groups = childrenOf(tree, 'socket-binding-group');
  return withIncludes(tree, 'socket-binding-group', group).flatMap((name) => [
    ...childrenOf(groups.get(name), 'socket-binding').keys(),
  ]);
}

/** A subsystem with no host at all is still being built, one operation at a time. */
function defaultHostFault(undertow: Resource): string | undefined {
  const servers = [...childrenOf(undertow, 'server').values()];
  if (servers.every((server) => childrenOf(server, 'host').size === 0)) return undefined;
  const server = textOf(field(undertow.attributes, 'default-server')) ?? 'default-server';
  const host = textOf(field(undertow.attributes, 'default-virtual-host')) ?? 'default-host';
  const address: Address = [
    ['server', server],
    ['host', host],
  ];
  if (`${server}${host}`.includes('${') || resourceAt(undertow, address)) return undefined;
  return `'default-server' and 'default-virtual-host' need server=${server}/host=${host}. Add or keep it, or name another`;
}
