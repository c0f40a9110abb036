import { nameOf } from '../../engine/places.ts';
import { Refusal } from '../../errors.ts';
import type { AttributeDefinition, Place } from '../../model/definition.ts';
import { resource, type Resource } from '../../model/resource.ts';
import type { Scope } from '../../model/scope.ts';
import type { ServerAccess } from '../../model/server-access.ts';
import type { ServerSpec } from '../../spec/server-spec.ts';
import type { ProcessState } from '../../spec/server-status.ts';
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

/** What a WildFly server runs, or would if it were started. Undefined for any other server. */
export function wildflySpec({ servers, machine }: Scope, server: string): ServerSpec | undefined {
  try {
    const spec = servers?.status(server).spec ?? (machine.installation && servers?.committedSpec(server));
    return spec?.runtime === 'wildfly' ? spec : undefined;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function isWildFlyServer(scope: Scope, server: string): boolean {
  return wildflySpec(scope, server) !== undefined;
}

/** What it takes to put all of a server's settings in force. A restart does all that a reload does. */
export function processStateOf({ restartRequired, jvm }: Status): ProcessState | undefined {
  return restartRequired ? 'restart-required' : jvm?.processState;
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
