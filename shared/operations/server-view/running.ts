import { nameOf } from '../../engine/places.ts';
import type { AttributeDefinition, Place } from '../../model/definition.ts';
import { resource, type Resource } from '../../model/resource.ts';
import type { ServerAccess } from '../../model/server-access.ts';
import type { ServerSpec } from '../../spec/server-spec.ts';
import type { Value, ValueObject, ValueType } from '../../values/value.ts';

type Status = ReturnType<ServerAccess['status']>;
type Attributes = Readonly<Record<string, Value | undefined>>;

const STOPPED: Status = { state: 'stopped', deployments: [], restartRequired: false };

export function statusOf({ scope }: Place, server: string): Status {
  return scope.servers?.status(server) ?? STOPPED;
}

/** The spec of the server at that place, unless it is stopped. */
export function runningSpec(server: Place): ServerSpec | undefined {
  return statusOf(server, nameOf(server)).spec;
}

/** The place of the server that `place` is, or lies below. */
export function serverPlace(place: Place): Place {
  return { ...place, address: place.address.slice(0, 2) };
}

/** One resource for each entry of a part of a spec. */
export function viewsOf<T>(
  entries: Readonly<Record<string, T>> | undefined,
  attributesOf: (entry: T, name: string) => Attributes,
): Map<string, Resource> {
  return new Map(
    Object.entries(entries ?? {}).map(([name, entry]) => [
      name,
      resource(defined(attributesOf(entry, name))),
    ]),
  );
}

export function defined(attributes: Attributes): ValueObject {
  return Object.fromEntries(
    Object.entries(attributes).filter((entry): entry is [string, Value] => entry[1] !== undefined),
  );
}

export function runtimeAttribute(type: ValueType, description: string): AttributeDefinition {
  return { type, description, runtime: true };
}
