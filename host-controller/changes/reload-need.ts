import { HOST } from '../../shared/definitions/host.ts';
import { childDefinition } from '../../shared/engine/places.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import type { ResourceDefinition } from '../../shared/model/definition.ts';
import type { Answer } from '../../shared/model/operation.ts';
import { type Resource, resourceAt } from '../../shared/model/resource.ts';
import { field, sameValue } from '../../shared/values/value.ts';

/** Whether a change to a host's model has a part that its controller reads only when it starts. */
export function needsReload(before: Resource, after: Resource): boolean {
  return changesBetween(before, after).some(({ address, attributes }) => {
    const old = resourceAt(before, address)?.attributes;
    const isInterface = address[0]?.[0] === 'interface';
    // As in WildFly, any interface counts, and not only the one that management listens on.
    if (isInterface) return old !== undefined && attributes !== null;
    if (address[1]?.[0] === 'management-interface') return true;
    const definition = address.reduce<ResourceDefinition | undefined>(
      (parent, [type, name]) => parent && childDefinition(parent, type, name),
      HOST,
    );
    return Object.entries(definition?.attributes ?? {}).some(
      ([name, { restart }]) =>
        (restart === 'host' || name === 'directory-grouping') &&
        !sameValue(field(old, name), field(attributes, name)),
    );
  });
}

/** A server's own state, where the answer has one, is the more urgent and stays. */
export function withReloadRequired(answer: Answer): Answer {
  return { ...answer, headers: { 'process-state': 'reload-required', ...answer.headers } };
}
