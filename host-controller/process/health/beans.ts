import { Refusal } from '../../../shared/errors.ts';
import { field, isList, type ValueObject } from '../../../shared/values/value.ts';
import type { Meter } from './meter.ts';

/** Answers a read of a platform bean as a WildFly server would, from the first JVM that offers it. */
export async function readBean(operation: ValueObject, meters: readonly Meter[]): Promise<ValueObject> {
  const { address } = operation;
  const name = isList(address) ? field(address.at(-1), 'type') : null;
  if (operation.operation !== 'read-resource' || (name !== 'memory' && name !== 'threading'))
    throw new Refusal('it is not a WildFly server');
  const meter = meters.find((each) => each.offered().includes(name));
  return { outcome: 'success', result: (await meter?.read(name)) ?? null };
}
