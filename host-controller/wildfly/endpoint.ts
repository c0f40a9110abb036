// The management endpoint through which a host drives a WildFly server, as that server's file declares it.
import { parseXml } from '../../shared/xml/document.ts';
import { editAt, insertChild } from '../../shared/xml/edit.ts';
import { sourceOf } from '../../shared/xml/element.ts';
import { PLAIN_LAYOUT } from '../../shared/xml/render.ts';
import { tag } from './tags.ts';

/** The name of each resource that the endpoint needs. */
export const ENDPOINT = 'reeve-management';
/** Nothing else listens here, so the kernel picks the port, and the JVM's own socket on this address is the one. */
export const ENDPOINT_ADDRESS = '127.82.69.1';
export const USER = 'reeve';
/** Within the server's data folder. */
export const PRIVATE_FOLDER = 'reeve';
export const USERS_FILE = 'reeve-users.properties';
export const ELYTRON_EXTENSION = 'org.wildfly.extension.elytron';

const NO_ELYTRON = '<subsystem xmlns="urn:wildfly:elytron:4.0"/>';
const name = ENDPOINT;

/** Nothing upgrades to JBoss Remoting here, but WildFly boots with an error unless that is on. */
export const MANAGEMENT_XML = tag(
  'management',
  {},
  tag(
    'management-interfaces',
    {},
    tag(
      'http-interface',
      { 'http-authentication-factory': name, 'console-enabled': false },
      tag('http-upgrade', { enabled: true, 'sasl-authentication-factory': name }),
      tag('socket-binding', { http: name }),
    ),
  ),
);

const ELYTRON_PARTS: readonly (readonly [wrapper: string, xml: string])[] = [
  ['providers', tag('provider-loader', { name, module: 'org.wildfly.security.elytron' })],
  [
    'security-domains',
    tag(
      'security-domain',
      { name, 'default-realm': name, 'permission-mapper': name },
      tag('realm', { name }),
    ),
  ],
  [
    'security-realms',
    tag(
      'properties-realm',
      { name },
      tag('users-properties', {
        path: `${PRIVATE_FOLDER}/${USERS_FILE}`,
        'relative-to': 'jboss.server.data.dir',
        'plain-text': true,
      }),
    ),
  ],
  [
    'mappers',
    tag(
      'constant-permission-mapper',
      { name },
      tag('permission', { 'class-name': 'org.wildfly.security.auth.permission.LoginPermission' }),
    ),
  ],
  ['http', factory('http', 'http-server-mechanism-factory', 'BASIC')],
  ['http', tag('provider-http-server-mechanism-factory', { name, providers: name })],
  ['sasl', factory('sasl', 'sasl-server-factory', 'PLAIN')],
  ['sasl', tag('provider-sasl-server-factory', { name, providers: name })],
];

/** A profile's `elytron` subsystem, or a new one, with the endpoint's account in it. */
export function withAccount(elytron = NO_ELYTRON): string {
  const subsystem = parseXml(elytron, 'the subsystem elytron');
  const edited = ELYTRON_PARTS.reduce((element, [wrapper, xml]) => {
    const part = parseXml(
      xml.replace(/^<[\w-]+/, (start) => `${start} xmlns="${subsystem.namespace}"`),
      ENDPOINT,
    );
    return editAt(element, wrapper, PLAIN_LAYOUT, (parent) =>
      insertChild(parent, part, PLAIN_LAYOUT, parent.children.length),
    );
  }, subsystem);
  return sourceOf(edited);
}

function factory(kind: string, source: string, mechanism: string): string {
  const mechanisms = tag('mechanism-configuration', {}, tag('mechanism', { 'mechanism-name': mechanism }));
  return tag(`${kind}-authentication-factory`, { name, 'security-domain': name, [source]: name }, mechanisms);
}
