import { choices } from '../engine/errors.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { field, sameValue } from '../values/value.ts';
import { unhonouredConstraints } from './classifications.ts';
import { type Mapping, type Policy, policyIn, roleNamed, STANDARD_ROLES, standardRole } from './policy.ts';

const LOCKED_OUT =
  'with provider="rbac" nobody would be a SuperUser or an Administrator, so nobody could change the roles again. ' +
  'Add role-mapping=SuperUser first, and include the user $local';

/** What is wrong with `access=authorization` as a whole, if anything. */
export function authorizationFault(authorization: Resource): string | undefined {
  const policy = policyIn(authorization);
  if (!policy.isRbac) return undefined;
  return (
    scopedRoleFault(authorization, policy) ??
    mappingFault(policy) ??
    unhonouredConstraints(policy)[0]?.replace(/\.$/, '') ??
    (policy.usesIdentityRoles || policy.mappings.some((each) => administers(each, policy))
      ? undefined
      : LOCKED_OUT)
  );
}

function scopedRoleFault(authorization: Resource, { roles }: Policy): string | undefined {
  const scoped = ['server-group', 'host'].flatMap((type) => [
    ...childrenOf(authorization, `${type}-scoped-role`),
  ]);
  const [baseless] = scoped.find(([, role]) => !standardRole(field(role.attributes, 'base-role'))) ?? [];
  if (baseless) return `the base-role of ${baseless} must be one of ${STANDARD_ROLES.join(', ')}`;
  const twice = repeated(roles.map(({ name }) => name));
  return twice && `there are two roles named ${twice}`;
}

function mappingFault(policy: Policy): string | undefined {
  const names = policy.mappings.map(({ role }) => role);
  const [unknown, twice] = [names.find((name) => !roleNamed(policy, name)), repeated(names)];
  if (unknown === undefined) return twice && `the role ${twice} is mapped twice`;
  return `role-mapping=${unknown} names no role. ${choices(policy.roles.map(({ name }) => name)).slice(0, -1)}`;
}

/** Only the mappings are known here, and not who is in which group. */
function administers(mapping: Mapping, policy: Policy): boolean {
  const role = roleNamed(policy, mapping.role);
  if (!role || role.scope || !['SuperUser', 'Administrator'].includes(role.base)) return false;
  const others = policy.rejectsSeveral ? policy.mappings.filter((each) => each !== mapping) : [];
  const has = (
    { includesAll, include, exclude }: Mapping,
    principal: Mapping['include'][number],
  ): boolean => {
    const covers = (entry: typeof principal): boolean =>
      sameValue({ ...entry }, { ...principal }) ||
      (entry.realm === undefined && entry.name === principal.name && entry.isGroup === principal.isGroup);
    return (includesAll || include.some(covers)) && !exclude.some(covers);
  };
  if (mapping.includesAll && !others.some(({ includesAll }) => includesAll)) return true;
  return mapping.include.some((each) => has(mapping, each) && !others.some((other) => has(other, each)));
}

function repeated(names: readonly string[]): string | undefined {
  const lower = names.map((name) => name.toLowerCase());
  return names.find((name, index) => lower.indexOf(name.toLowerCase()) < index);
}
