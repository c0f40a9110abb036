import type { ResourceDefinition } from '../model/definition.ts';
import { HOST_CONNECTION } from '../operations/host-connections.ts';
import { ROLLOUT } from '../operations/rollouts.ts';
import { childrenOf, resource, type Resource } from '../model/resource.ts';
import { field, type Value } from '../values/value.ts';
import { itemsOf, orNull, valueList } from '../xml/codecs.ts';
import { attributesOf, textOf } from '../xml/drafts.ts';
import { childrenNamed, elementAt } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { truth, word } from './attributes.ts';

const ELEMENT = 'management/access-control';
const NO_ROLES = 'Reeve has no roles: every account may do everything.';

const STANDARD_ROLES = [
  'Monitor',
  'Operator',
  'Maintainer',
  'Deployer',
  'Administrator',
  'Auditor',
  'SuperUser',
];

const ROLE_MAPPING: ResourceDefinition = {
  type: 'role-mapping',
  description: `Who has a role under WildFly. ${NO_ROLES}`,
  attributes: {
    'include-all': truth('Whether everyone has the role.', {
      expressions: false,
      default: false,
      noEffect: NO_ROLES,
    }),
    ...Object.fromEntries(
      ['include', 'exclude'].map((side) => [
        side,
        {
          type: 'LIST',
          description: `The users and groups in <${side}>.`,
          hidden: true,
          noEffect: NO_ROLES,
          xml: principalsCodec(side),
        },
      ]),
    ),
  },
  children: [principals('include', 'Has the role.'), principals('exclude', 'Does not have the role.')],
  xml: { path: `${ELEMENT}/role-mapping/role` },
};

const SCOPED_ROLES = ['server-group', 'host'].map((scope): ResourceDefinition => ({
  type: `${scope}-scoped-role`,
  description: `A role that WildFly limits to some of the domain. ${NO_ROLES}`,
  attributes: {
    'base-role': word('The standard role that it limits.', { required: true, noEffect: NO_ROLES }),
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
  description: `How the file wants users authorized. ${NO_ROLES}`,
  fixed: true,
  attributes: {
    provider: word('Reeve does not start with any but simple, so only the file can set it.', {
      default: 'simple',
      readOnly: true,
      xml: `${ELEMENT}/@provider`,
    }),
    'permission-combination-policy': word('Whether a user may have several roles.', {
      default: 'permissive',
      allowed: ['permissive', 'rejecting'],
      noEffect: NO_ROLES,
      xml: `${ELEMENT}/@permission-combination-policy`,
    }),
    'use-identity-roles': truth("Whether an identity's own roles count.", {
      expressions: false,
      default: false,
      noEffect: NO_ROLES,
      xml: `${ELEMENT}/@use-identity-roles`,
    }),
    'standard-role-names': {
      type: 'LIST',
      description: "WildFly's own roles.",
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

function principals(side: string, description: string): ResourceDefinition {
  return {
    type: side,
    description: `${description} It can be changed only in the file.`,
    attributes: {
      name: word('The name of the user or the group.', { required: true }),
      realm: word('The realm that it must come from.'),
      type: word('What it is.', { required: true, allowed: ['GROUP', 'USER'] }),
    },
    list: (role) => new Map(itemsOf(field(role.resource.attributes, side)).map(namedPrincipal)),
  };
}

function namedPrincipal(principal: Value): [string, Resource] {
  const [alias, type = '', name = '', realm] = ['alias', 'type', 'name', 'realm'].map((key) =>
    textOf(field(principal, key)),
  );
  const standardName = `${type.toLowerCase()}-${name}${realm === undefined ? '' : `@${realm}`}`;
  return [alias ?? standardName, resource({ name, type, ...(realm !== undefined && { realm }) })];
}

function principalsCodec(side: string): XmlCodec {
  const fields = ['alias', 'name', 'realm'];
  return {
    covers: ['user', 'group'].flatMap((kind) => fields.map((name) => `${side}/${kind}/@${name}`)),
    read: (role) =>
      orNull(
        childrenNamed(elementAt(role, side), 'user', 'group').map((principal) => ({
          ...attributesOf(principal, fields),
          type: principal.name.toUpperCase(),
        })),
      ),
    write: (role) => role,
  };
}
