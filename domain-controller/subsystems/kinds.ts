// Whether an operation on one of WildFly's subsystems reads or writes.
import { type ActiveScope, Cancelled } from '../../shared/activities.ts';
import { GLOBAL_READS, GLOBAL_WRITES } from '../../shared/engine/catalogue.ts';
import { isWildcard } from '../../shared/engine/places.ts';
import { Refusal } from '../../shared/errors.ts';
import { formatAddress } from '../../shared/model/address.ts';
import { NoAdminServer } from '../../shared/model/admin-servers.ts';
import { type Operation, OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { field } from '../../shared/values/value.ts';
import { modelOf, runsOnWildFly, targetOf, withoutProfile } from './profile.ts';

/** By the Operation object of a request. */
const kinds = new WeakMap<Operation, 'read' | 'write'>();
const forServersOnly = new WeakSet<Operation>();

export function wildFlyKindOf(operation: Operation): 'read' | 'write' | undefined {
  return kinds.get(operation);
}

/** Until WildFly has said otherwise, all but the global reads write. A profile that is missing may come in the same batch. */
export function presumeKinds(
  domain: Resource,
  operations: readonly Operation[],
  { machine, adminServers }: Pick<Scope, 'machine' | 'adminServers'>,
): void {
  for (const operation of adminServers ? operations : []) {
    const profile = targetOf(operation)?.profile;
    if (profile === undefined) continue;
    if (childrenOf(domain, 'profile').has(profile) && !runsOnWildFly(domain, profile, machine)) continue;
    kinds.set(operation, Object.hasOwn(GLOBAL_READS, operation.name) ? 'read' : 'write');
  }
}

/** Asks for the description of each operation that is not a global one. Without one, running it will say why. */
export async function settleKinds(
  domain: Resource,
  operations: readonly Operation[],
  { machine, adminServers, activity }: ActiveScope,
): Promise<void> {
  for (const operation of operations) {
    const { name } = operation;
    if (kinds.get(operation) !== 'write' || ['add', 'remove', ...Object.keys(GLOBAL_WRITES)].includes(name))
      continue;
    const named = targetOf(operation)?.profile ?? '';
    const profile = (isWildcard(named) ? [...childrenOf(domain, 'profile').keys()] : [named]).find((each) =>
      runsOnWildFly(domain, each, machine),
    );
    if (profile === undefined) continue;
    const question = {
      ...withoutProfile(operation),
      name: 'read-operation-description',
      parameters: { name },
    };
    const described = await adminServers
      ?.describe(modelOf(domain, profile), question, activity)
      .catch((error: unknown) => {
        if (!(error instanceof Refusal) || error instanceof Cancelled || error instanceof NoAdminServer)
          throw error;
      });
    if (field(described?.result, 'runtime-only') === true) forServersOnly.add(operation);
    if (field(described?.result, 'read-only') === true || forServersOnly.has(operation))
      kinds.set(operation, 'read');
  }
}

/** An admin-only server would answer for itself, and tell nothing about the real ones. */
export function refuseRuntimeOnly(operation: Operation): void {
  if (!forServersOnly.has(operation)) return;
  const { name, address } = operation;
  throw new OperationError(
    `'${name}' acts on a running server, and a profile only holds settings. ` +
      `Run /host=HOST/server=SERVER${formatAddress(address.slice(1))}:${name}`,
  );
}
