import type { ActiveScope } from '../../shared/activities.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf, runOperation } from '../../shared/engine/engine.ts';
import { isMisaddressed, isMissing } from '../../shared/engine/errors.ts';
import { isForeign } from '../../shared/engine/foreign.ts';
import { declarationAt, hasWildcard, isWildcard } from '../../shared/engine/places.ts';
import { deeper, depthOf, RECURSION } from '../../shared/engine/recursion.ts';
import { withWarnings } from '../../shared/engine/warnings.ts';
import { NoAdminServer } from '../../shared/model/admin-servers.ts';
import type { OperationResult } from '../../shared/model/definition.ts';
import { type Answer, type Operation, OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource, resourceAt } from '../../shared/model/resource.ts';
import { conformFields } from '../../shared/values/conform.ts';
import { field, isObject, type Value } from '../../shared/values/value.ts';
import { wildFlyKindOf } from './kinds.ts';
import { mayRunOnWildFly, RUNTIME, runsOnWildFly, subsystemAddress, targetOf } from './profile.ts';
import { describes, readMatches, readSubsystem } from './reads.ts';
import { validated } from './validating.ts';

const NO_INSTALLATION =
  'WildFly itself would answer for this subsystem, but the master has no installation. ' +
  "Start it with JBOSS_HOME set to WildFly's folder.";

/** Runs one operation on the domain. WildFly answers the reads of its subsystems, and a batch has their writes. */
export async function answer(
  domain: Resource,
  operation: Operation,
  scope: ActiveScope,
): Promise<OperationResult> {
  const guard = kindOf(DOMAIN, operation) === 'write' ? scope.guard : undefined;
  guard?.checkWrite(operation, domain);
  const outcome = await route(domain, operation, scope);
  if (outcome.tree) guard?.checkChange(operation, domain, outcome.tree);
  return outcome;
}

async function route(domain: Resource, operation: Operation, scope: ActiveScope): Promise<OperationResult> {
  const { adminServers, machine } = scope;
  const target = targetOf(operation);
  if (!adminServers)
    return runOperation(DOMAIN, domain, operation, scope).catch(explained(domain, operation, scope));
  if (target && hasWildcard(operation.address)) {
    if (wildFlyKindOf(operation) === 'write')
      throw new OperationError(
        `Only reads take '*' or a list for a name: name the one resource to run '${operation.name}' on.`,
      );
    if (isWildcard(target.profile) || isWildcard(target.subsystem))
      return readMatches(domain, operation, scope, adminServers);
  }
  const isWildFlys =
    target && (runsOnWildFly(domain, target.profile, machine) || mayBeAdded(domain, operation));
  if (isWildFlys && wildFlyKindOf(operation) !== 'write')
    return readSubsystem(domain, operation, scope, adminServers);

  const own =
    (await validated(domain, operation, scope, adminServers)) ??
    (await runOperation(DOMAIN, domain, operation, scope));
  const [[type, profile = ''] = [], below] = operation.address;
  const isOnProfile = type === 'profile' && !below && runsOnWildFly(domain, profile, machine);
  return isOnProfile ? withSubsystems(own, domain, operation, scope) : own;
}

/** The CLI checks each line of a batch by its description, before the batch has added the profile. */
function mayBeAdded(domain: Resource, operation: Operation): boolean {
  const isAbsent = !resourceAt(domain, operation.address.slice(0, 1));
  return isAbsent && describes(operation) && childrenOf(domain, 'extension').size > 0;
}

/** A read of one profile that enters its subsystems. Without WildFly it still shows what the tree has. */
async function withSubsystems(
  own: OperationResult,
  domain: Resource,
  { name, address, parameters }: Operation,
  scope: ActiveScope,
): Promise<Answer> {
  const isOfChildren = name === 'read-children-resources';
  if (!isOfChildren && name !== 'read-resource') return own;
  const recursion = conformFields(parameters, RECURSION);
  const listed = isOfChildren ? own.result : field(own.result, 'subsystem');
  if (!isObject(own.result) || !isObject(listed) || (!isOfChildren && depthOf(recursion) === 0)) return own;

  const options = {
    ...(isOfChildren ? recursion : deeper(recursion)),
    'include-defaults': field(parameters, 'include-defaults'),
  };
  const entries: [string, Value][] = [];
  try {
    for (const [subsystem, declared] of Object.entries(listed)) {
      const at = subsystemAddress(address[0]?.[1] ?? '', subsystem);
      const read = { name: 'read-resource', address: at, parameters: options, headers: {} };
      entries.push([
        subsystem,
        subsystem === RUNTIME ? declared : ((await answer(domain, read, scope)).result ?? null),
      ]);
    }
  } catch (error) {
    if (!(error instanceof NoAdminServer)) throw error;
    return withWarnings(own, [`Only what Reeve itself declares is shown. ${error.message}`]);
  }
  const subsystem = Object.fromEntries(entries);
  return { ...own, result: isOfChildren ? subsystem : { ...own.result, subsystem } };
}

/** Adds to a refusal that only an installation would have spared. */
function explained(
  domain: Resource,
  operation: Operation,
  { controller }: ActiveScope,
): (error: unknown) => never {
  return (error) => {
    const target = targetOf(operation);
    if (!target || !(error instanceof OperationError) || hasWildcard(operation.address.slice(0, 2)))
      throw error;
    const { definition } = declarationAt(DOMAIN, operation.address.slice(0, 2));
    const isUndeclared = !isMissing(error) && (isForeign(definition) || isMisaddressed(error));
    if (!isUndeclared || !mayRunOnWildFly(domain, target.profile)) throw error;
    const advice = controller.master ? NO_INSTALLATION : 'Only the master can ask WildFly about it.';
    throw new OperationError(`${error.message} ${advice}`);
  };
}
