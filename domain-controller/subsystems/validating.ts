// `validate-address` and `validate-operation` run on the root, and name their subject in a parameter.
import type { ActiveScope } from '../../shared/activities.ts';
import { isMisaddressed } from '../../shared/engine/errors.ts';
import { isWildcard } from '../../shared/engine/places.ts';
import { operationValue, parseAddress, parseOperation } from '../../shared/engine/request.ts';
import { messageOf } from '../../shared/errors.ts';
import type { AdminServers } from '../../shared/model/admin-servers.ts';
import type { Answer, Operation } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { modelOf, runsOnWildFly, targetOf, withoutProfile } from './profile.ts';
import { readSubsystem } from './reads.ts';

/** Undefined for any other operation, and where the subject is not WildFly's. */
export async function validated(
  domain: Resource,
  operation: Operation,
  scope: ActiveScope,
  servers: AdminServers,
): Promise<Answer | undefined> {
  const subject = subjectOf(operation);
  const profile = subject && targetOf(subject)?.profile;
  if (!subject || profile === undefined || !runsOnWildFly(domain, profile, scope.machine)) return undefined;
  if (operation.name === 'validate-operation') {
    const question = {
      ...operation,
      parameters: { value: operationValue(withoutProfile(subject)) },
      headers: {},
    };
    return servers.describe(modelOf(domain, profile), question, scope.activity);
  }
  return readSubsystem(domain, subject, scope, servers).then(
    () => ({ result: { valid: true } }),
    (error: unknown) => {
      if (!isMisaddressed(error)) throw error;
      return { result: { valid: false, problem: messageOf(error) } };
    },
  );
}

function subjectOf({ name, address, parameters: { value = null } }: Operation): Operation | undefined {
  if (address.length > 0 || value === null) return undefined;
  if (name === 'validate-operation') return parseOperation(value);
  if (name !== 'validate-address') return undefined;
  const asked = parseAddress(value);
  const wildcard = asked.findIndex(([, each]) => isWildcard(each));
  const named = wildcard < 0 ? asked : asked.slice(0, wildcard);
  // The tree knows which subsystems there are.
  if (named.length <= 2) return undefined;
  return { name: 'read-resource', address: named, parameters: { 'attributes-only': true }, headers: {} };
}
