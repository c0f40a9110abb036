import type { Address } from '../model/address.ts';
import { childrenOf, resource, type Resource, resourceAt } from '../model/resource.ts';
import { HOLDER } from '../standalone/names.ts';
import { field, isList, type Value } from '../values/value.ts';

export const STANDARD_ROLES = [
  'Monitor',
  'Operator',
  'Maintainer',
  'Deployer',
  'Administrator',
  'Auditor',
  'SuperUser',
] as const;

export type StandardRole = (typeof STANDARD_ROLES)[number];

export const AUTHORIZATION_ADDRESS: Address = [
  ['core-service', 'management'],
  ['access', 'authorization'],
];

export interface Role {
  readonly name: string;
  readonly base: StandardRole;
  /** Absent for a standard role. */
  readonly scope?: { readonly type: 'server-group' | 'host'; readonly names: readonly string[] };
}

export interface Principal {
  readonly isGroup: boolean;
  readonly name: string;
  readonly realm?: string;
}

export interface Mapping {
  readonly role: string;
  readonly includesAll: boolean;
  readonly include: readonly Principal[];
  readonly exclude: readonly Principal[];
}

/** What `<access-control>` says. */
export interface Policy {
  readonly isRbac: boolean;
  /** Whoever has several roles has none. */
  readonly rejectsSeveral: boolean;
  readonly usesIdentityRoles: boolean;
  readonly roles: readonly Role[];
  readonly mappings: readonly Mapping[];
  /** Each with `kind`, `type`, `name` and the flags that it sets. */
  readonly constraints: readonly Value[];
}

const UNCONFIGURED = resource();
const policies = new WeakMap<Resource, Policy>();

/** That of a domain, of the domain that runs a standalone server, or of that server's own model. */
export function policyOf(tree: Resource): Policy {
  return policyIn(resourceAt(resourceAt(tree, HOLDER) ?? tree, AUTHORIZATION_ADDRESS) ?? UNCONFIGURED);
}

export function policyIn(authorization: Resource): Policy {
  const policy = policies.get(authorization) ?? read(authorization);
  policies.set(authorization, policy);
  return policy;
}

/** As in WildFly, case does not matter in a role's name. */
export function roleNamed({ roles }: Policy, name: string): Role | undefined {
  return roles.find((role) => role.name.toLowerCase() === name.toLowerCase());
}

export function standardRole(name: Value): StandardRole | undefined {
  return STANDARD_ROLES.find((role) => role.toLowerCase() === wordOf(name).toLowerCase());
}

function read(authorization: Resource): Policy {
  const setting = (name: string): Value => field(authorization.attributes, name);
  return {
    isRbac: wordOf(setting('provider') ?? 'simple').toLowerCase() !== 'simple',
    rejectsSeveral: wordOf(setting('permission-combination-policy')).toLowerCase() === 'rejecting',
    usesIdentityRoles: setting('use-identity-roles') === true,
    roles: [
      ...STANDARD_ROLES.map((name) => ({ name, base: name })),
      ...scopedRoles(authorization, 'server-group'),
      ...scopedRoles(authorization, 'host'),
    ],
    mappings: [...childrenOf(authorization, 'role-mapping')].map(([role, { attributes }]) => ({
      role,
      includesAll: field(attributes, 'include-all') === true,
      include: listOf(field(attributes, 'include')).map(principalOf),
      exclude: listOf(field(attributes, 'exclude')).map(principalOf),
    })),
    constraints: listOf(setting('constraints')),
  };
}

function scopedRoles(authorization: Resource, type: 'server-group' | 'host'): Role[] {
  return [...childrenOf(authorization, `${type}-scoped-role`)].flatMap(([name, { attributes }]) => {
    const base = standardRole(field(attributes, 'base-role'));
    const names = listOf(field(attributes, `${type}s`)).map(wordOf);
    return base ? { name, base, scope: { type, names } } : [];
  });
}

function principalOf(value: Value): Principal {
  const realm = field(value, 'realm');
  return {
    isGroup: field(value, 'type') === 'GROUP',
    name: wordOf(field(value, 'name')),
    ...(realm !== null && { realm: wordOf(realm) }),
  };
}

export function wordOf(value: Value): string {
  return typeof value === 'string' ? value : '';
}

function listOf(value: Value): readonly Value[] {
  return isList(value) ? value : [];
}
