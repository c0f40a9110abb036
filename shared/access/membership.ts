// Which roles a caller has.
import type { Caller } from '../model/scope.ts';
import { hasTokenEnded } from '../security/tokens/ending.ts';
import { type Mapping, type Policy, type Principal, type Role, roleNamed } from './policy.ts';

/** Its members may register as hosts, and have only the roles that name them. */
export const HOSTS_GROUP = 'reeve-hosts';

const LOCAL_USER = '$local';
const SUPER_USER: Role = { name: 'SuperUser', base: 'SuperUser' };

/** With no policy, as on a slave that has no domain yet, only local users have a role. */
export function rolesOf(caller: Caller, policy: Policy | undefined): readonly Role[] {
  if (isController(caller)) return [SUPER_USER];
  if (!policy) return isLocal(caller) ? [SUPER_USER] : [];
  if (caller.token) return hasTokenEnded(caller) ? [] : ofToken(caller.token, policy);
  if (!policy.isRbac) return isHost(caller) ? [] : [SUPER_USER];

  const mappingOf = (role: Role): Mapping | undefined =>
    policy.mappings.find((mapping) => roleNamed(policy, mapping.role) === role);
  const ofIdentity = policy.usesIdentityRoles ? named(caller.realmRoles ?? [], policy) : [];
  const isCaller = (principal: Principal): boolean => matches(principal, caller);
  return policy.roles.filter((role) => {
    const { include = [], exclude = [], includesAll = false } = mappingOf(role) ?? {};
    const isIncluded =
      (includesAll && !isHost(caller)) || include.some(isCaller) || ofIdentity.includes(role);
    return isIncluded && !exclude.some(isCaller);
  });
}

export function mayJoin(caller: Caller, policy: Policy | undefined): boolean {
  if (caller.token || !policy) return false;
  return !policy.isRbac || isHost(caller) || isLocal(caller);
}

export function isSuperUser({ base, scope }: Role): boolean {
  return base === 'SuperUser' && !scope;
}

function ofToken({ roles, serverGroups }: NonNullable<Caller['token']>, policy: Policy): Role[] {
  if (!serverGroups) return named(roles, policy);
  const scope = { type: 'server-group', names: serverGroups } as const;
  return named(roles, policy).flatMap((role) => (role.scope ? [] : { ...role, scope }));
}

/** Whoever comes through a port has a mechanism, and the address that it came from. */
function isController({ mechanism, origin, token }: Caller): boolean {
  return mechanism === undefined && !token && (origin === '' || origin === 'embedded');
}

function isLocal({ mechanism, user }: Caller): boolean {
  return mechanism === 'local' || (mechanism === undefined && user === LOCAL_USER);
}

function isHost({ groups }: Caller): boolean {
  return groups?.includes(HOSTS_GROUP) ?? false;
}

function matches({ isGroup, name, realm }: Principal, caller: Caller): boolean {
  if (realm !== undefined && realm !== caller.realm) return false;
  if (isGroup) return caller.groups?.includes(name) ?? false;
  // A directory or a certificate can give anyone this name.
  return name === caller.user && (name !== LOCAL_USER || isLocal(caller));
}

function named(names: readonly string[], policy: Policy): Role[] {
  return [...new Set(names.flatMap((name) => roleNamed(policy, name) ?? []))];
}
