// Operations that WildFly itself answers.
import { textOf } from '../../engine/attributes.ts';
import { noSuchResource } from '../../engine/errors.ts';
import { hasWildcard } from '../../engine/places.ts';
import { addressValue, operationValue } from '../../engine/request.ts';
import { type Address, formatAddress } from '../../model/address.ts';
import { type Answer, type Operation, OperationError } from '../../model/operation.ts';
import { toJson } from '../../values/json.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { addressOfEntry, disguised, HIDDEN_TYPE, isHidden, isOffered } from './disguise.ts';
import { isGlobalRead } from './reach.ts';
import type { Target } from './target.ts';

/** As long as a master waits for a host. A read of the model has the server's shorter default. */
const ACTING_TIME = 300_000;
const ATTRIBUTE_WRITE = /^((write|undefine)-attribute|(list|map)-(add|put|remove|clear))$/;

export async function askJvm(target: Target, operation: Operation): Promise<Answer> {
  const { name, address, parameters } = operation;
  if (isHidden(address) && !hasWildcard(address))
    throw noSuchResource([...target.base, ...address], 'It is not part of the domain.');
  if (field(parameters, 'child-type') === HIDDEN_TYPE && isGlobalRead(name))
    return { result: name === 'read-children-names' ? [] : {} };
  if (name === 'read-operation-names') return { result: await operationNames(target, address) };
  if (!isGlobalRead(name)) await requireHarmless(target, operation);

  const { result, headers } = await send(target, operation);
  if (result === undefined) return { headers };
  const shown = disguised(result, name === 'read-attribute' ? textOf(parameters, 'name') : undefined);
  const hasEntries = hasWildcard(address) && isList(shown);
  return { result: hasEntries ? shown.map((entry) => fromDomainRoot(entry, target.base)) : shown, headers };
}

async function requireHarmless(target: Target, { name, address, parameters }: Operation): Promise<void> {
  const subject = `${formatAddress([...target.base, ...address])}:${name}`;
  if (hasWildcard(address))
    throw new OperationError(`${subject} cannot take '*' or a list for a name. Name the one resource.`);
  const { result: described = null } = await send(
    target,
    read(address, 'read-operation-description', { name }),
  );
  if (field(described, 'read-only') === true) return;
  const isHarmless = ATTRIBUTE_WRITE.test(name)
    ? await isRuntimeAttribute(target, address, textOf(parameters, 'name') ?? '')
    : isOffered(described);
  if (!isHarmless) {
    throw new OperationError(
      `${subject} would change the server's configuration. Change the domain or the host that it comes from.`,
    );
  }
  if (target.readsOnly) throw new OperationError(`${subject} is not a read. ${target.readsOnly}`);
}

async function isRuntimeAttribute(target: Target, address: Address, name: string): Promise<boolean> {
  const { result } = await send(target, read(address, 'read-resource-description'));
  return field(field(field(result, 'attributes'), name), 'storage') === 'runtime';
}

/** Only the descriptions tell which operations change the configuration. */
async function operationNames(target: Target, address: Address): Promise<string[]> {
  const { result = null } = await send(
    target,
    read(address, 'read-resource-description', { operations: true }),
  );
  const operations = field(disguised(isList(result) ? field(result[0], 'result') : result), 'operations');
  return Object.keys(isObject(operations) ? operations : {}).sort();
}

async function send({ servers, name }: Target, operation: Operation): Promise<Answer> {
  const timeout = isGlobalRead(operation.name) ? undefined : ACTING_TIME;
  const response = await servers.ask(name, operationValue({ ...operation, headers: {} }), timeout);
  if (response.outcome !== 'success') {
    const description = field(response, 'failure-description');
    throw new OperationError(typeof description === 'string' ? description : toJson(description));
  }
  const headers = field(response, 'response-headers');
  const { 'attached-streams': streams, ...passed } = isObject(headers) ? headers : {};
  // The result is then only the stream's id. A resource that has one among its attributes is still worth reading.
  if (streams && typeof response.result === 'string')
    throw new OperationError(`'${operation.name}' answers with a stream, which Reeve does not pass on.`);
  return { result: response.result, ...(Object.keys(passed).length > 0 && { headers: passed }) };
}

function read(address: Address, name: string, parameters: ValueObject = {}): Operation {
  return { name, address, parameters, headers: {} };
}

function fromDomainRoot(entry: Value, base: Address): Value {
  const address = addressOfEntry(entry);
  return address && isObject(entry) ? { ...entry, address: addressValue([...base, ...address]) } : entry;
}
