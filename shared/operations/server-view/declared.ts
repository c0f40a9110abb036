// A spec holds resolved values, but WildFly's servers show their settings as they were written.
import { textOf } from '../../engine/attributes.ts';
import { nameOf } from '../../engine/places.ts';
import type { Place } from '../../model/definition.ts';
import { childrenOf, type Resource, resourceAt } from '../../model/resource.ts';
import { withIncludes } from '../../spec/includes.ts';
import { field, type Value } from '../../values/value.ts';
import { runningSpec, statusOf } from './running.ts';

/** The property or path that counts for a server: its own, else its host's, its group's or the domain's. */
export function declaredSetting(server: Place, type: string, name: string): Resource | undefined {
  const host = resourceAt(server.tree, server.address.slice(0, 1));
  const config = childrenOf(host, 'server-config').get(nameOf(server));
  const groupName = runningSpec(server)?.group ?? textOf(config?.attributes ?? null, 'group');
  const group = childrenOf(server.tree, 'server-group').get(groupName ?? '');
  return [config, host, group, server.tree].map((level) => childrenOf(level, type).get(name)).find(Boolean);
}

export function declaredBinding({ tree }: Place, group: string, name: string): Resource | undefined {
  return withIncludes(tree, 'socket-binding-group', group)
    .map((each) =>
      resourceAt(tree, [
        ['socket-binding-group', each],
        ['socket-binding', name],
      ]),
    )
    .findLast(Boolean);
}

/** An attribute as the model has it, unless the server runs on older settings: then the value in use. */
export function asWritten(
  server: Place,
  declared: Resource | undefined,
  attribute: string,
  inUse: Value | undefined,
): Value | undefined {
  const { state, restartRequired } = statusOf(server, nameOf(server));
  if (!declared || state !== 'started' || restartRequired) return inUse;
  return field(declared.attributes, attribute) ?? undefined;
}
