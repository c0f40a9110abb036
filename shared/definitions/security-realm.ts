import type { ResourceDefinition } from '../model/definition.ts';
import { objectAt, presence } from '../xml/codecs.ts';
import { restarting, text, truth, word } from './attributes.ts';

const NO_GROUPS = 'Reeve has no groups of users.';
const ONE_LOCAL_USER = 'Every local user is $local.';

const UNSUPPORTED = [
  'server-identities/ssl',
  'server-identities/kerberos',
  'authentication/truststore',
  'authentication/kerberos',
  'authentication/jaas',
  'authentication/ldap',
  'authentication/users',
  'authentication/plug-in',
];

const CREDENTIAL = {
  store: word('The credential store.'),
  alias: text('The entry in that store.'),
  type: text('The kind of entry.'),
  'clear-text': text('The password itself.', { min: 0, sensitive: true }),
};

const SECRET: ResourceDefinition = {
  type: 'server-identity',
  name: 'secret',
  description: 'The password with which this host logs in to its master.',
  attributes: restarting('host', {
    value: text('The password in Base64.', { min: 0, sensitive: true }),
    'credential-reference': {
      type: 'OBJECT',
      description: 'The password in another form, of which Reeve can use only clear-text.',
      sensitive: true,
      fields: CREDENTIAL,
      xml: objectAt('credential-reference', Object.keys(CREDENTIAL)),
    },
  }),
  xml: { path: 'server-identities/secret' },
};

const LOCAL: ResourceDefinition = {
  type: 'authentication',
  name: 'local',
  description: 'Admits users on this machine, who prove themselves through the file system.',
  attributes: {
    'default-user': text('The name of a local user who gives none.', { noEffect: ONE_LOCAL_USER }),
    'allowed-users': text('The names that a local user may give.', { noEffect: ONE_LOCAL_USER }),
    'skip-group-loading': truth("Whether a local user's groups are left out.", {
      default: false,
      noEffect: NO_GROUPS,
    }),
  },
  xml: { path: 'authentication/local' },
};

const PROPERTIES: ResourceDefinition = {
  type: 'authentication',
  name: 'properties',
  description: 'Admits the accounts in a properties file.',
  attributes: restarting('host', {
    path: text('The file.', { required: true }),
    'relative-to': word('The named path that it lies below.'),
    'plain-text': truth('Whether it holds passwords instead of hashes.', { default: false }),
  }),
  xml: { path: 'authentication/properties' },
};

export const SECURITY_REALM: ResourceDefinition = {
  type: 'security-realm',
  description: 'Who may use a management port, and how this host proves itself to its master.',
  attributes: {
    unsupported: {
      type: 'LIST',
      description: 'The security features in its element that Reeve does not have.',
      hidden: true,
      xml: presence(UNSUPPORTED),
    },
  },
  children: [SECRET, LOCAL, PROPERTIES],
  xml: {
    path: 'management/security-realms/security-realm',
    order: [
      'plug-ins',
      'server-identities',
      'authentication',
      'authorization',
      'ssl',
      'secret',
      'truststore',
      'local',
      'kerberos',
      'properties',
    ],
  },
};
