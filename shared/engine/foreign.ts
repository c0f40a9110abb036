import { type Address, formatAddress, hostOf } from '../model/address.ts';
import type { OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf, type Resource, resourceAt } from '../model/resource.ts';
import { noSuchType } from './errors.ts';

/** Whether this stands for the subsystems that Reeve does not declare, and keeps as XML. */
export function isForeign(definition: ResourceDefinition): boolean {
  return definition.xml?.foreign === true;
}

export const ADD_FOREIGN: OperationDefinition = {
  description: 'Is refused: such a subsystem is added in the file, or comes with the clone of a profile.',
  kind: 'write',
  run: ({ address }) => {
    throw new OperationError(`${formatAddress(address)} cannot be added. ${foreignAdvice(address)}`);
  },
};

/** Carries no code: what was asked for may well be in the XML, and a script must not think it absent. */
export function insideForeign(subsystem: Address, subject: string): OperationError {
  return new OperationError(
    `${formatAddress(subsystem)} has no ${subject} that Reeve can reach. ${foreignAdvice(subsystem)}`,
  );
}

function foreignAdvice(subsystem: Address): string {
  const file = hostOf(subsystem) === undefined ? 'domain.xml' : 'host.xml';
  return (
    `Reeve does not model the subsystem '${subsystem.at(-1)?.[1]}', and keeps one as XML. ` +
    'It can be read with :read-attribute(name=xml), cloned with its profile, and removed. ' +
    `To add or change one, edit ${file} while the controller is stopped.`
  );
}

/** WildFly knows the subsystems that its extensions bring. Their names, and the file, tell which. */
export function requireKnownSubsystem(tree: Resource, subsystem: Address): void {
  const name = subsystem.at(-1)?.[1] ?? '';
  const file = hostOf(subsystem) === undefined ? tree : resourceAt(tree, subsystem.slice(0, 1));
  const holders = [file, ...childrenOf(file, 'profile').values()];
  const isKnown =
    [...childrenOf(file, 'extension').keys()].some((module) => module.endsWith(`.${name}`)) ||
    holders.some((holder) => childrenOf(holder, 'subsystem').has(name));
  if (!isKnown) throw noSuchType(subsystem, `No extension brings it. ${foreignAdvice(subsystem)}`);
}
