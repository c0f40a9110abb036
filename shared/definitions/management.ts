import type { ResourceDefinition } from '../model/definition.ts';
import { MANAGEMENT_OPERATIONS } from '../operations/active-operations.ts';
import { LDAP_CONNECTION } from '../security/ldap/definitions.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { integer, truth, word } from './attributes.ts';
import { AUDIT_LOG } from './audit-log.ts';
import { HTTP_INTERFACE, NATIVE_INTERFACE } from './management-interface.ts';
import { SECURITY_REALM } from './security-realm.ts';

const IDENTITY: ResourceDefinition = {
  type: 'access',
  name: 'identity',
  description: "Where WildFly looks a caller's identity up.",
  attributes: {
    'security-domain': word('The Elytron security domain.', {
      required: true,
      noEffect: 'A caller is known by the account that it logged in with.',
    }),
  },
  xml: { path: 'management/identity' },
};

const CONFIGURATION_CHANGES: ResourceDefinition = {
  type: 'service',
  name: 'configuration-changes',
  description:
    "WildFly's list of recent changes. It has no effect: Reeve records every change in its journal.",
  attributes: {
    'max-history': integer('How many it holds.', {
      expressions: false,
      default: 10,
      noEffect: 'Reeve records every change in its journal.',
    }),
  },
  xml: { path: 'management/configuration-changes' },
};

/** `<local>` came with schema 1.3. Before it, no realm could turn local users away. */
const ALWAYS_LOCAL_XML: XmlCodec = {
  covers: [],
  read: (host) => /:1\.[0-2]$/.test(host.namespace) || null,
  write: (host) => host,
};

export const MANAGEMENT: ResourceDefinition = {
  type: 'core-service',
  name: 'management',
  description: "This host's management ports, and who may use them.",
  fixed: true,
  attributes: {
    'always-local': truth('Whether every realm admits local users.', { hidden: true, xml: ALWAYS_LOCAL_XML }),
  },
  children: [
    IDENTITY,
    AUDIT_LOG,
    CONFIGURATION_CHANGES,
    MANAGEMENT_OPERATIONS,
    SECURITY_REALM,
    LDAP_CONNECTION,
    NATIVE_INTERFACE,
    HTTP_INTERFACE,
  ],
  xml: {
    path: '',
    order: [
      'configuration-changes',
      'identity',
      'security-realms',
      'outbound-connections',
      'audit-log',
      'management-interfaces',
      'native-interface',
      'http-interface',
    ],
    required: ['management', 'management-interfaces'],
  },
};
