// What a controller can tell of an operation for a WildFly server without asking it.
import { serverOf } from '../../model/address.ts';
import type { Operation } from '../../model/operation.ts';
import type { Value } from '../../values/value.ts';

/** These have one answer, however many resources their address matches. */
export const DESCRIBING = [
  'read-attribute-group-names',
  'read-children-types',
  'read-operation-description',
  'read-operation-names',
];

const GLOBAL_READS = [
  ...DESCRIBING,
  'list-get',
  'map-get',
  'query',
  'read-attribute',
  'read-attribute-group',
  'read-children-names',
  'read-children-resources',
  'read-resource',
  'read-resource-description',
];

export const LOG_READS: readonly Value[] = ['read-log-file', 'list-log-files'];

export function isGlobalRead(name: string): boolean {
  return GLOBAL_READS.includes(name);
}

/** Whether it lies below a server's root, where a WildFly server has resources that Reeve does not declare. */
export function isInsideServer({ address }: Operation): boolean {
  return serverOf(address) !== undefined && address.length > 2;
}

/** Only the server can tell whether one of its own operations is a read. */
export function mayAct(operation: Operation): boolean {
  return isInsideServer(operation) && !isGlobalRead(operation.name) && !LOG_READS.includes(operation.name);
}
