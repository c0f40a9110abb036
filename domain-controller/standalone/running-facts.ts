// A standalone server shows its settings and its state in one tree. Here the running server adds its part to a read.
import { addressValue, parseAddress } from '../../shared/engine/request.ts';
import { hasWildcard } from '../../shared/engine/places.ts';
import type { Operation } from '../../shared/model/operation.ts';
import {
  field,
  isList,
  isObject,
  sameValue,
  type Value,
  type ValueObject,
} from '../../shared/values/value.ts';
import { isSet } from './routes.ts';

/** The running server has children of these types that no file declares. */
const OPEN_TYPES = ['core-service', 'path'];
/** And of these, it has attributes and children that tell how they are doing. */
const RUNNING_TYPES = ['deployment', 'interface', 'socket-binding-group'];
const RESOURCE_READS = ['read-resource', 'read-children-resources'];
/** What a server has only as a part of the domain that runs it. */
const INNER = /^(reeve-|jboss\.domain\.)/;

/** Whether the running server may have something to add. */
export function needsRunningFacts(operation: Operation): boolean {
  const { name } = operation;
  const type = typeOf(operation);
  const isRuntime = RESOURCE_READS.includes(name) && isSet(operation, 'include-runtime');
  if (operation.address.length > 0) return isRuntime && RUNNING_TYPES.includes(type);
  if (name === 'read-resource') return !isSet(operation, 'attributes-only');
  if (name === 'read-children-names') return OPEN_TYPES.includes(type);
  return name === 'read-children-resources' && (isRuntime || [...OPEN_TYPES, 'subsystem'].includes(type));
}

/** Whether the running server may know what the model does not, such as a bound port or a standard path. */
export function mayKnowBetter({ address: [top] }: Operation, failure: Value): boolean {
  const isMissing = typeof failure === 'string' && failure.startsWith('WFLYCTL0216');
  return top?.[0] === 'path' || (RUNNING_TYPES.includes(top?.[0] ?? '') && !isMissing);
}

/** `hasSubsystems` says that the server is WildFly, which knows its subsystems better than the model. */
export function withRunningFacts(
  operation: Operation,
  own: Value,
  running: Value,
  hasSubsystems: boolean,
): Value {
  const ofType = (type: string, stored: Value, live: Value): Value => {
    if (OPEN_TYPES.includes(type)) return filled(stored ?? {}, live);
    if (type === 'subsystem' && hasSubsystems) return eachOf(stored, (name, it) => field(live, name) ?? it);
    if (!RUNNING_TYPES.includes(type) || !isSet(operation, 'include-runtime')) return stored;
    return eachOf(stored, (name, it) => filled(it, field(live, name)));
  };
  if (hasWildcard(operation.address)) return filledEntries(own, running);
  if (operation.address.length > 0) return filled(own, running);
  if (operation.name === 'read-resource')
    return eachOf(own, (key, it) => ofType(key, it, field(running, key)));
  if (!isList(own) || !isList(running)) return ofType(typeOf(operation), own, running);
  return [...new Set([...own, ...running])].filter((name) => !INNER.test(name as string)).sort();
}

export function withEnvironment(
  { address, name, parameters }: Operation,
  response: ValueObject,
  environment: ValueObject,
): ValueObject {
  if (address.at(-1)?.[1] !== 'server-environment' || response.outcome !== 'success') return response;
  const own = (attribute: Value, value: Value): Value =>
    (typeof attribute === 'string' ? field(environment, attribute) : null) ?? value;
  const result = field(response, 'result');
  if (name === 'read-attribute') return { ...response, result: own(field(parameters, 'name'), result) };
  return name === 'read-resource' ? { ...response, result: eachOf(result, own) } : response;
}

function typeOf({ address: [top], parameters }: Operation): string {
  const type = top?.[0] ?? parameters['child-type'];
  return typeof type === 'string' ? type : '';
}

/** What the model says stands, even that a setting is undefined. */
function filled(own: Value, running: Value): Value {
  if (!isObject(own) || !isObject(running)) return own;
  const further = Object.entries(running).filter(([key]) => !Object.hasOwn(own, key) && !INNER.test(key));
  const merged = Object.entries(own).map(
    ([key, value]) => [key, filled(value, field(running, key))] as const,
  );
  return Object.fromEntries([...merged, ...further]);
}

function filledEntries(own: Value, running: Value): Value {
  if (!isList(own) || !isList(running)) return own;
  const addressOf = (entry: Value): Value => addressValue(parseAddress(field(entry, 'address')));
  return own.map((entry) => {
    const other = running.find((each) => sameValue(addressOf(each), addressOf(entry)));
    return filled(entry, { result: field(other, 'result') });
  });
}

function eachOf(all: Value, convert: (name: string, value: Value) => Value): Value {
  if (!isObject(all)) return all;
  return Object.fromEntries(Object.entries(all).map(([name, value]) => [name, convert(name, value)]));
}
