import type { Address } from '../../model/address.ts';
import type { Place } from '../../model/definition.ts';
import { type Answer, OperationError } from '../../model/operation.ts';
import { OWN, OWN_SERVER } from '../../standalone/names.ts';
import type { ValueObject } from '../../values/value.ts';

/** Runs an operation on the standalone server as it runs now. */
export async function askServer(
  { scope }: Place,
  address: Address,
  name: string,
  parameters: ValueObject = {},
): Promise<Answer> {
  if (!scope.hosts) throw new OperationError('Only a running server can answer this.');
  return scope.hosts.execute(OWN, { name, address: [...OWN_SERVER, ...address], parameters, headers: {} });
}
