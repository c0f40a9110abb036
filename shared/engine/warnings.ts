import { type Address, formatAddress } from '../model/address.ts';
import type { OperationDefinition, ResourceDefinition, ValueDefinition } from '../model/definition.ts';
import type { Answer, Operation } from '../model/operation.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { field, isList, sameValue, type Value, type ValueObject } from '../values/value.ts';
import { choices } from './errors.ts';
import { childDefinition } from './places.ts';

/** Adds to the `warnings` among an answer's headers. */
export function withWarnings<Warned extends Answer>(answer: Warned, warnings: readonly string[]): Warned {
  if (warnings.length === 0) return answer;
  const earlier = field(answer.headers, 'warnings');
  const added = warnings.map((warning) => ({ warning, level: 'WARNING' }));
  return {
    ...answer,
    headers: { ...answer.headers, warnings: [...(isList(earlier) ? earlier : []), ...added] },
  };
}

/** WildFly drops an unknown parameter in silence, and scripts rely on that. A misspelt one should be seen. */
export function strayWarnings(operation: Operation, { parameters = {} }: OperationDefinition): string[] {
  return Object.entries(operation.parameters)
    .filter(([name, value]) => value !== null && !Object.hasOwn(parameters, name))
    .map(
      ([name]) =>
        `'${operation.name}' has no parameter '${name}', so it was ignored. ${choices(Object.keys(parameters))}`,
    );
}

export function idleWarnings(given: ValueObject, { parameters = {} }: OperationDefinition): string[] {
  return Object.entries(parameters).flatMap(([name, each]) =>
    noEffect(`'${name}'`, field(given, name), each),
  );
}

/** Says which settings of a changed resource, or of any below it, do not take effect now. */
export function changeWarnings(
  definition: ResourceDefinition,
  address: Address,
  before: Resource | undefined,
  after: Resource | undefined,
): string[] {
  if (before === after) return [];
  const at = formatAddress(address);
  const declared = Object.entries(definition.attributes);
  const changed = declared.filter(
    ([name]) => !sameValue(field(before?.attributes, name), field(after?.attributes, name)),
  );
  const warnings = changed.flatMap(([name, attribute]) =>
    noEffect(`'${name}' of ${at}`, field(after?.attributes, name), attribute),
  );
  if ((before && after ? changed : declared).some(([, attribute]) => attribute.restart === 'host')) {
    warnings.push(`The change to ${at} takes effect when the controller restarts.`);
  }

  for (const [type, children] of (after ?? before)?.children ?? []) {
    for (const name of children.keys()) {
      const child = childDefinition(definition, type, name);
      const [old, next] = [childrenOf(before, type).get(name), childrenOf(after, type).get(name)];
      if (child) warnings.push(...changeWarnings(child, [...address, [type, name]], old, next));
    }
  }
  return warnings;
}

/** Whoever gives the default expects no effect, and is not warned. */
function noEffect(subject: string, value: Value, definition: ValueDefinition): string[] {
  const isSet = value !== null && !sameValue(value, definition.default ?? null);
  return isSet && definition.noEffect ? [`${subject} ${idleness(definition)}`] : [];
}

export function idleness({ noEffect, worksOnWildFly }: ValueDefinition): string {
  return `has no effect${worksOnWildFly ? ', except on a WildFly server' : ''}. ${noEffect}`;
}
