import { STANDARD_ROLES } from '../access/policy.ts';
import { authorizationFault } from '../access/soundness.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { HOST_CONNECTION } from '../operations/host-connections.ts';
import { ROLLOUT } from '../operations/rollouts.ts';
import { childrenOf } from '../model/resource.ts';
import { valueList } from '../xml/codecs.ts';
import { truth, word } from './attributes.ts';
import { CONSTRAINTS } from './constraints.ts';
import { ROLE_MAPPING } from './role-mapping.ts';

const ELEMENT = 'management/access-control';

const SCOPED_ROLES = ['server-group', 'host'].map((scope): ResourceDefinition => ({
  type: `${scope}-scoped-role`,
  description: `A standard role that holds only for some ${scope}s.`,
  attributes: {
    'base-role': word('The standard role that it limits.', { required: true }),
    [`${scope}s`]: {
      type: 'LIST',
      description: 'What it is limited to.',
      items: word(`The name of a ${scope}.`),
      xml: valueList(scope, 'name'),
    },
  },
  xml: { path: `${ELEMENT}/${scope}-scoped-roles/role` },
}));

const AUTHORIZATION: ResourceDefinition = {
  type: 'access',
  name: 'authorization',
  description: 'Who may do what.',
  fixed: true,
  attributes: {
    provider: word('With simple every account may do everything, and with rbac what its roles allow.', {
      default: 'simple',
      allowed: ['simple', 'rbac'],
      xml: `${ELEMENT}/@provider`,
    }),
    'permission-combination-policy': word('Whether a user may have several roles.', {
      default: 'permissive',
      allowed: ['permissive', 'rejecting'],
      xml: `${ELEMENT}/@permission-combination-policy`,
    }),
    'use-identity-roles': truth("Whether an identity's own roles count.", {
      expressions: false,
      default: false,
      xml: `${ELEMENT}/@use-identity-roles`,
    }),
    constraints: CONSTRAINTS,
    'standard-role-names': {
      type: 'LIST',
      description: 'The roles that always exist.',
      runtime: true,
      read: () => STANDARD_ROLES,
    },
    'all-role-names': {
      type: 'LIST',
      description: 'The standard roles and the scoped ones.',
      runtime: true,
      read: (place) => [
        ...STANDARD_ROLES,
        ...SCOPED_ROLES.flatMap(({ type }) => [...childrenOf(place.resource, type).keys()]),
      ],
    },
  },
  children: [...SCOPED_ROLES, ROLE_MAPPING],
  check: authorizationFault,
  xml: { path: '', order: ['server-group-scoped-roles', 'host-scoped-roles', 'role-mapping', 'constraints'] },
};

export const DOMAIN_MANAGEMENT: ResourceDefinition = {
  type: 'core-service',
  name: 'management',
  description: 'Management settings that hold for the whole domain.',
  fixed: true,
  attributes: {},
  children: [AUTHORIZATION, HOST_CONNECTION, ROLLOUT],
  xml: { path: '' },
};
