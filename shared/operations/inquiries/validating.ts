import { operationNamed } from '../../engine/catalogue.ts';
import { cutOffError, cutOffHost } from '../../engine/cut-off.ts';
import { choices } from '../../engine/errors.ts';
import {
  childPlace,
  childPlaces,
  declarationAt,
  definitionsOf,
  isWildcard,
  noChildType,
} from '../../engine/places.ts';
import { addressValue, parseAddress, parseOperation } from '../../engine/request.ts';
import { type Address, formatAddress, hostOf } from '../../model/address.ts';
import type { OperationDefinition, Place } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import { conformFields } from '../../values/conform.ts';
import { field, type Value } from '../../values/value.ts';

export const VALIDATE_ADDRESS: OperationDefinition = {
  description: 'Says whether there is a resource at an address.',
  kind: 'read',
  parameters: {
    value: { type: 'OBJECT', description: 'The address, from here.', required: true, unconverted: true },
  },
  reply: {
    type: 'OBJECT',
    description: 'The verdict.',
    fields: {
      valid: { type: 'BOOLEAN', description: 'Whether the resource exists.', required: true },
      problem: { type: 'STRING', description: 'What is missing.' },
    },
  },
  run: async (place, { value = null }) => ({ result: await verdictOn(place, parseAddress(value)) }),
};

export const VALIDATE_OPERATION: OperationDefinition = {
  description: 'Fails unless a request fits the declaration of its operation. The request is not run.',
  kind: 'read',
  runtimeOnly: true,
  parameters: { value: { type: 'OBJECT', description: 'The request.', required: true } },
  run: ({ definition }, { value = null }) => {
    const { name, address, parameters } = parseOperation(value);
    if (field(value, 'address') === null) throw new OperationError(`The request has no 'address'.`);
    const declared = operationNamed(declarationAt(definition, address), name).parameters ?? {};
    const stray = Object.keys(parameters).find((each) => !Object.hasOwn(declared, each));
    if (stray !== undefined) {
      throw new OperationError(`'${name}' has no parameter '${stray}'. ${choices(Object.keys(declared))}`);
    }
    conformFields(parameters, declared);
    return {};
  },
};

async function verdictOn(place: Place, address: Address): Promise<Value> {
  const { hosts } = place.scope;
  const host = place.address.length === 0 ? hostOf(address) : undefined;
  if (!hosts || host === undefined || isWildcard(host)) return verdict(problemWith(place, address));
  const cutOff = cutOffHost(place.scope, host);
  if (cutOff) throw cutOffError(cutOff, place.scope);
  if (!hosts.names().includes(host))
    return verdict(`No host '${host}' is connected. ${choices(hosts.names())}`);
  const { result = null } = await hosts.execute(host, {
    name: 'validate-address',
    address: address.slice(0, 1),
    parameters: { value: addressValue(address.slice(1)) },
    headers: {},
  });
  return result;
}

function problemWith(from: Place, address: Address): string | undefined {
  let place = from;
  for (const [type, name] of address) {
    if (definitionsOf(place.definition, type).length === 0) return noChildType(place, type);
    if (isWildcard(name)) return undefined;
    const child = childPlace(place, type, name);
    if (!child) {
      const missing = formatAddress([...place.address, [type, name]]);
      return `${missing} does not exist. ${choices(childPlaces(place, type).keys())}`;
    }
    place = child;
  }
  return undefined;
}

function verdict(problem: string | undefined): Value {
  return problem === undefined ? { valid: true } : { valid: false, problem };
}
