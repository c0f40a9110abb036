import type { ResourceDefinition } from '../model/definition.ts';
import { LDAP_AUTHENTICATION, LDAP_AUTHORIZATION } from '../security/ldap/definitions.ts';
import { objectAt, presence } from '../xml/codecs.ts';
import { restarting, text, truth, word } from './attributes.ts';
import { REALM_SOURCES } from './realm-sources.ts';
import { SSL_IDENTITY, TRUSTSTORE } from './realm-stores.ts';

const UNSUPPORTED = ['server-identities/kerberos', 'authentication/kerberos', 'authentication/jaas'];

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

export const SECURITY_REALM: ResourceDefinition = {
  type: 'security-realm',
  description: 'Who may use a management port, and how this host proves itself to its master.',
  attributes: {
    'map-groups-to-roles': truth("Whether a user's groups are also the roles of its identity.", {
      default: true,
      restart: 'host',
      xml: 'authorization/@map-groups-to-roles',
    }),
    unsupported: {
      type: 'LIST',
      description: 'The security features in its element that Reeve does not have.',
      hidden: true,
      xml: presence(UNSUPPORTED),
    },
  },
  children: [SECRET, SSL_IDENTITY, TRUSTSTORE, ...REALM_SOURCES, LDAP_AUTHENTICATION, LDAP_AUTHORIZATION],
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
      'ldap',
      'properties',
      'users',
      'plug-in',
    ],
  },
};
