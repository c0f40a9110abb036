import { type Address, formatAddress } from '../model/address.ts';
import { OperationError } from '../model/operation.ts';

// Scripts test for these three codes, and they are all that tells one failure from another on the wire.
const NO_SUCH_RESOURCE = 'WFLYCTL0216';
const NO_SUCH_TYPE = 'WFLYCTL0030';
const ALREADY_THERE = 'WFLYCTL0212';

const NO_SUCH_PARENT = 'The address lies below';

const MOST_NAMED = 20;

export function noSuchResource(address: Address, advice: string): OperationError {
  return new OperationError(
    `${NO_SUCH_RESOURCE}: ${formatAddress(address)} does not exist. ${advice}`.trimEnd(),
  );
}

export function noSuchType(address: Address, advice: string): OperationError {
  return new OperationError(
    `${NO_SUCH_TYPE}: There can be no resource at ${formatAddress(address)}. ${advice}`,
  );
}

export function alreadyThere(address: Address): OperationError {
  return new OperationError(`${ALREADY_THERE}: ${formatAddress(address)} already exists.`);
}

export function noSuchParent(address: Address, advice: string): OperationError {
  return new OperationError(`${NO_SUCH_PARENT} ${formatAddress(address)}, which does not exist. ${advice}`);
}

/** Whether a resource, or one above it, is not there. A host's refusal arrives as text alone. */
export function isMissing(error: unknown): boolean {
  return (
    isNoSuchResource(error) || (error instanceof OperationError && error.message.startsWith(NO_SUCH_PARENT))
  );
}

/** Whether an operation was refused for its address, before it could do anything. */
export function isMisaddressed(error: unknown): boolean {
  return isMissing(error) || (error instanceof OperationError && error.message.startsWith(NO_SUCH_TYPE));
}

export function isNoSuchResource(error: unknown): boolean {
  return error instanceof OperationError && error.message.startsWith(NO_SUCH_RESOURCE);
}

/** A sentence that offers what could have been named instead. */
export function choices(names: Iterable<string>): string {
  const sorted = [...names].sort();
  return sorted.length === 0 ? 'There are none.' : `There are: ${enumerate(sorted)}.`;
}

export function enumerate(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return names.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
